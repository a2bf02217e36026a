// The recipe that chooses a speaker, judged by what reaches each of two speakers of a private PulseAudio server.
import { spawn } from 'node:child_process';
import { chromium } from 'playwright';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { chromiumOptions } from '../support/browser.js';
import { setUpRecipePage } from '../support/recipe-page.js';
import { fitTone, level, peak } from '../support/signals.js';
import { SILENT_SPEAKER, startSoundServer } from '../support/sound-server.js';
import { fromS16 } from '../support/speech-server.js';

const SPEAKERS = ['null', 'headset'];
let device;

afterAll(() => device?.close());

const run = setUpRecipePage({
  async launch({ autoplay }) {
    device = await startSoundServer([
      SILENT_SPEAKER,
      'module-null-sink rate=48000 norewinds=1 sink_name=headset sink_properties=device.description=Headset',
    ]);
    const { executablePath, args } = chromiumOptions({ autoplay });
    return chromium.launch({
      executablePath,
      args: args.filter((flag) => flag !== '--use-fake-device-for-media-stream'),
      ignoreDefaultArgs: ['--mute-audio'],
      env: device.env,
    });
  },
});

/** Returns a function that gives the last 0.1 s at a speaker. */
function listenTo(speaker) {
  const flags = [`--device=${speaker}.monitor`, '--format=s16le', '--rate=48000', '--channels=1', '--latency-msec=20'];
  const recorder = spawn('parec', flags, { env: device.env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void recorder.kill());
  let last = Buffer.alloc(9600);
  recorder.stdout.on('data', (bytes) => {
    last = Buffer.concat([last, bytes]).subarray(-9600);
  });
  return () => fromS16([last]);
}

/** Runs the recipe without `setSinkId` on the classes that `lacking` names. Returns where the tone was after each step. */
function playWithout(lacking, gainOf = (samples) => fitTone(samples, 440, 48000).gain) {
  const listeners = SPEAKERS.map(listenTo);
  const describe = (samples) =>
    peak(samples) === 0 ? 'silence' : Math.abs(gainOf(samples) - 0.5) < 0.01 ? 'tone' : 'other';
  /** Answers when the tone is at this speaker and no other, or with what was there instead. */
  async function awaitTone(response, speaker) {
    const heard = expect.poll(() => listeners.map((listener) => describe(listener())));
    const failure = await heard.toEqual(SPEAKERS.map((each) => (each === speaker ? 'tone' : 'silence'))).catch(String);
    response.end(typeof failure === 'string' ? failure : speaker);
  }
  return run(
    ['speaker.js', 'library.js'],
    async ({ connectWithChoice, createPlayerNode, failure, mark }) => {
      for (const name of await (await fetch('/lacking')).json()) window[name].prototype.setSinkId = undefined;
      const heardAt = async (speaker) => (await fetch('/heard', { method: 'POST', body: speaker })).text();
      mark('click');
      const player = await createPlayerNode(new AudioContext(), { inputRate: 8000 });
      const choose = connectWithChoice(player);
      player.play(new Float32Array(480000).map((_, n) => 0.5 * Math.sin((2 * Math.PI * 440 * n) / 8000)));
      const steps = [await heardAt('null')];
      if (!choose) return steps;
      const devices = await navigator.mediaDevices.enumerateDevices();
      const { deviceId } = devices.find(({ kind, label }) => kind === 'audiooutput' && label === 'Headset');
      await choose(deviceId);
      steps.push(await heardAt('headset'), (await failure(choose('unplugged'))).name, await heardAt('headset'));
      await choose('');
      return [...steps, await heardAt('null')];
    },
    () => ({ routes: { '/lacking': JSON.stringify(lacking), '/heard': awaitTone } }),
  );
}

test.each([
  ["the context's setSinkId", [], undefined],
  // On a busy machine, Chromium's element changes its speed to keep up, so only the level is judged.
  ["an element's, where the context has none", ['AudioContext'], level],
])('the sound moves to the chosen speaker and back, by %s', async (_, lacking, gainOf) => {
  expect(await playWithout(lacking, gainOf)).toEqual(['null', 'headset', 'NotFoundError', 'headset', 'null']);
});

test('with no setSinkId at all there is no choice, and the default speaker plays', async () => {
  expect(await playWithout(['AudioContext', 'HTMLMediaElement'])).toEqual(['null']);
});
