// The recipes with other people's libraries, on input that FFmpeg makes. Each is judged by the audio that it gives.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { setUpRecipePage } from '../support/recipe-page.js';
import { speech } from '../support/recipes/playback.js';
import { concat, decibels, fitTone, level, noise, trim } from '../support/signals.js';

const run = setUpRecipePage();

const ffmpeg = (source, ...output) =>
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', source, ...output, '-'], { maxBuffer: 2 ** 26 });

const ENCODINGS = {
  MP3: ['-ar', '44100', '-c:a', 'libmp3lame', '-b:a', '256k', '-f', 'mp3'],
  'Opus in Ogg': ['-c:a', 'libopus', '-b:a', '256k', '-vbr', 'off', '-page_duration', '100000', '-f', 'ogg'],
  'Opus in WebM': ['-c:a', 'libopus', '-b:a', '256k', '-vbr', 'off', '-cluster_time_limit', '100', '-f', 'webm'],
};
const BYTES_A_SECOND = 32000;
/** What mediabunny wants of a stream beyond the packet that it is reading. */
const lookAheadOf = (encoding) => (encoding === 'MP3' ? 65536 : 0);
const encodeTone = (encoding, seconds) =>
  ffmpeg(`aevalsrc=0.5*sin(2*PI*443*t):s=48000:d=${seconds}`, ...ENCODINGS[encoding]);

/** From the first sample that reaches `threshold` to the last. */
function above(threshold, samples) {
  const isLoud = (sample) => Math.abs(sample) >= threshold;
  return samples.subarray(samples.findIndex(isLoud), samples.findLastIndex(isLoud) + 1);
}

describe.each(Object.keys(ENCODINGS))('streamed %s', (encoding) => {
  test('starts before the download ends, and plays whole with no gap', async () => {
    const firstBytes = 1.5 * BYTES_A_SECOND + lookAheadOf(encoding);
    const seconds = firstBytes / BYTES_A_SECOND + 0.5;
    const file = encodeTone(encoding, seconds);
    const { result, rate, audio } = await run(
      ['compressed.js', 'library.js'],
      async ({ playCompressed, createPlayerNode, mark, take }) => {
        mark('click');
        const player = await createPlayerNode(new AudioContext(), { prebuffer: 0.9 });
        player.connect(player.context.destination);
        const playing = playCompressed(player, '/file');
        const track = player.current;
        track.started.then(() => mark('sounding'));
        return { result: await playing, rate: track.inputRate, audio: await take() };
      },
      (reached) => ({
        routes: {
          async '/file'(response) {
            response.write(file.subarray(0, firstBytes));
            await reached('sounding');
            response.end(file.subarray(firstBytes));
          },
        },
      }),
    );
    const sound = above(0.1, audio);
    const { gain, rest } = fitTone(sound.subarray(2400, -2400), 443, 48000);
    expect(result.complete).toBe(true);
    expect(result.playedFrames / rate - seconds).toBeLessThan(0.06);
    expect(sound.length / 48000).toBeCloseTo(seconds, 2);
    expect(gain).toBeCloseTo(0.5, 1);
    // A packet that was lost, repeated or late would put the rest out of phase.
    expect(decibels(rest / gain)).toBeLessThan(-35);
  });

  test('is read no faster than it plays, and a stop ends the sound and the request', async () => {
    const file = encodeTone(encoding, 20);
    let download;
    const { read, heard, result, audio } = await run(
      ['compressed.js', 'library.js'],
      async ({ playCompressed, createPlayerNode, mark, played, take }) => {
        // The browser hands over as much as has arrived, so this counts what is asked for, a kilobyte at a time.
        const response = await fetch('/file');
        const reader = response.body.getReader({ mode: 'byob' });
        let read = 0;
        async function pull(controller) {
          const { value } = await reader.read(new Uint8Array(1000));
          read += value.length;
          controller.enqueue(value);
        }
        const realFetch = fetch;
        window.fetch = async () => new Response(new ReadableStream({ pull, cancel: () => reader.cancel() }));
        mark('click');
        const player = await createPlayerNode(new AudioContext(), { prebuffer: 0.9 });
        player.connect(player.context.destination);
        const controller = new AbortController();
        const playing = playCompressed(player, '/file', controller.signal);
        const track = player.current;
        await played(0.5);
        controller.abort();
        const result = await playing;
        await realFetch('/closed');
        return { read, result, heard: result.playedFrames / track.inputRate, audio: await take() };
      },
      () => ({
        routes: {
          '/file'(response) {
            download = new Promise((resolve) => response.on('close', resolve).write(file));
          },
          '/closed': (response) => download.then(() => response.end()),
        },
      }),
    );
    expect(result.complete).toBe(false);
    expect((read - lookAheadOf(encoding)) / BYTES_A_SECOND - heard).toBeLessThan(5);
    expect(Math.abs(trim(audio).length / 48000 - heard)).toBeLessThan(0.03);
  });
});

test('a stop ends a download that has stalled, and a bad response or a dropped connection rejects', async () => {
  const file = encodeTone('Opus in Ogg', 2).subarray(0, BYTES_A_SECOND);
  let download;
  const { result, errors } = await run(
    ['compressed.js', 'library.js'],
    async ({ playCompressed, createPlayerNode, failure, mark, once }) => {
      mark('click');
      const player = await createPlayerNode(new AudioContext(), { prebuffer: 0.1 });
      const playing = playCompressed(player, '/stalled');
      await once(player, 'started');
      await player.interrupt();
      await fetch('/closed');
      once(player, 'started').then(() => mark('sounding'));
      const errors = [];
      for (const url of ['/missing', '/text', '/dropped'])
        errors.push(String(await failure(playCompressed(player, url))));
      return { result: await playing, errors };
    },
    (reached) => ({
      routes: {
        '/stalled'(response) {
          download = new Promise((resolve) => response.on('close', resolve).write(file));
        },
        '/closed': (response) => download.then(() => response.end()),
        '/text': 'This is not audio',
        '/dropped'(response) {
          response.write(file);
          reached('sounding').then(() => response.destroy());
        },
      },
    }),
  );
  expect(result.complete).toBe(false);
  expect(errors).toEqual([/404/, /unsupported/i, /^TypeError/].map((pattern) => expect.stringMatching(pattern)));
});

/** The frequency of a tone, from its upward zero crossings. */
function pitchOf(samples, rate) {
  const crossings = [];
  for (let n = 1; n < samples.length; n++) {
    if (samples[n - 1] < 0 && samples[n] >= 0) crossings.push(n - samples[n] / (samples[n] - samples[n - 1]));
  }
  return (rate * (crossings.length - 1)) / (crossings.at(-1) - crossings[0]);
}

test.each([0.75, 1.5, 2])('at a speed of %s, the length changes and the pitch does not', async (speed) => {
  const { latency, started, audio } = await run(
    ['same-pitch.js'],
    async ({ createSamePitchPlayer, mark, pass, take }) => {
      const context = new AudioContext();
      const { player, latency, setSpeed } = await createSamePitchPlayer(context);
      await setSpeed(await (await fetch('/speed')).json());
      const track = player.play(await (await fetch('/speech')).arrayBuffer());
      mark('click');
      await track.finished;
      await pass(context, 2 * latency);
      const audio = await take();
      return { latency, started: (await track.started) - context.taps.speakers.startTime, audio };
    },
    () => ({ routes: { '/speed': String(speed), '/speech': speech(220, 1.2) } }),
  );
  const sound = above(0.25, audio);
  const middle = sound.subarray(4800, -4800);
  const cents = 1200 * Math.log2(pitchOf(middle, 48000) / 220);
  const delay = audio.findIndex((sample) => Math.abs(sample) >= 0.25) / 48000 - started;
  expect(Math.abs(sound.length / 48000 - 1.2 / speed)).toBeLessThan(0.01);
  expect(Math.abs(cents)).toBeLessThan(10);
  expect(Math.abs(decibels(level(middle) / 0.5))).toBeLessThan(0.5);
  expect(latency).toBeCloseTo(0.12, 3);
  expect(Math.abs(delay - latency)).toBeLessThan(0.01);
});

test.each([16000, 44100, 48000])('in a context at %i Hz, RNNoise takes out noise and keeps speech', async (rate) => {
  const spoken = ffmpeg(
    'flite=voice=slt:text=The rain fell all night on the old tin roof',
    '-ar',
    String(rate),
    '-f',
    'f32le',
  );
  const voice = new Float32Array(new Uint8Array(spoken).buffer);
  const clean = concat([new Float32Array(rate), voice.map((sample) => 0.5 * sample), new Float32Array(rate / 2)]);
  const hiss = noise(clean.length);
  const noisy = clean.map((sample, n) => sample + 0.06 * hiss[n]);
  const { latency, output } = await run(
    ['denoise.js'],
    async ({ createDenoiser }) => {
      const samples = new Float32Array(await (await fetch('/noisy')).arrayBuffer());
      const context = new OfflineAudioContext(1, samples.length, await (await fetch('/rate')).json());
      const { node, latency } = await createDenoiser(context, '/denoise-worklet.js');
      const buffer = context.createBuffer(1, samples.length, context.sampleRate);
      buffer.copyToChannel(samples, 0);
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(node).connect(context.destination);
      source.start();
      return { latency, output: (await context.startRendering()).getChannelData(0) };
    },
    () => ({ routes: { '/rate': String(rate), '/noisy': Buffer.from(noisy.buffer) } }),
  );
  const aligned = output.subarray(Math.round(latency * rate));
  const pause = (samples) => level(samples.subarray(rate / 2, 0.9 * rate));
  const talk = (samples) => samples.subarray(rate, rate + voice.length);
  const error = talk(aligned).map((sample, n) => sample - clean[rate + n]);
  expect(decibels(pause(aligned) / pause(noisy))).toBeLessThan(-60);
  expect(Math.abs(decibels(level(talk(aligned)) / level(talk(clean))))).toBeLessThan(0.5);
  // The waveforms agree only if `latency` is right.
  expect(decibels(level(talk(clean)) / level(error))).toBeGreaterThan(12);
});
