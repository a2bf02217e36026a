// Real devices on a private PulseAudio server, and their faults, really caused.
import { execFileSync, spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { chromiumOptions } from '../support/browser.js';
import { launchFirefox } from '../support/engines.js';
import { program } from '../support/programs.js';
import { tone } from '../support/signals.js';
import { bundle, serve } from '../support/site.js';
import { startSoundServer } from '../support/sound-server.js';

const sink = (name) => `module-null-sink sink_name=${name} rate=48000 norewinds=1`;
const source = (name, map) =>
  `module-remap-source source_name=${name} master=room.monitor master_channel_map=front-left,front-right ` +
  `channel_map=${map} source_properties=device.description=${name}`;
const STEREO_SOURCE = source('stereo', 'front-left,front-right');
/** Two speakers, and two microphones that hear what is played into `room`, one of them with left and right swapped. */
const DEVICES = [...['speaker', 'spare', 'room'].map(sink), STEREO_SOURCE, source('swapped', 'front-right,front-left')];
/** The amplitudes of the tones at 440 and 1000 Hz in each channel. */
const LEFT = [0.4, 0];
const RIGHT = [0, 0.2];
const WHOLE_TRACK = { complete: true, playedFrames: 17600 };

let site;
let server;
let browser;
let page;

const run = (script) => page.evaluate(script);
const soon = (script) => expect.poll(() => run(script));
const eventsOf = (name) => `events.filter((e) => e.startsWith('${name}')).map((e) => e.split(' ')[1])`;
const pactl = (...words) => execFileSync(program('pactl'), words, { env: server.env, encoding: 'utf8' });

/** Makes the first devices the defaults, and plays the tones into the room until the server goes. */
function fillRoom() {
  pactl('set-default-sink', 'speaker');
  pactl('set-default-source', 'stereo');
  const planes = [tone(440, 48000, 48000, { amplitude: 0.4 }), tone(1000, 48000, 48000, { amplitude: 0.2 })];
  const second = new Uint8Array(Float32Array.from({ length: 96000 }, (_, i) => planes[i % 2][i >> 1]).buffer);
  const flags = ['--device=room', '--format=float32le', '--rate=48000', '--channels=2', '--latency-msec=500'];
  const { stdin } = spawn(program('pacat'), flags, { env: server.env, stdio: ['pipe', 'ignore', 'ignore'] });
  // The pipe breaks when the server goes.
  stdin.on('drain', () => stdin.write(second)).on('error', () => {});
  stdin.write(second);
}

function descendants(pid) {
  try {
    const tasks = readdirSync(`/proc/${pid}/task`);
    const children = tasks.flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '));
    return children.filter(Boolean).flatMap((child) => [Number(child), ...descendants(child)]);
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(error.code)) return [];
    throw error;
  }
}

/** Kills the audio process of the browser that this file started. */
async function killAudioProcess() {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const { id } = processInfo.find(({ type }) => type === 'audio.mojom.AudioService');
  await expect.poll(() => descendants(process.pid)).toContain(id);
  process.kill(id, 'SIGKILL');
}

function launchChromium(env) {
  const { args, ...options } = chromiumOptions();
  const real = args.filter((arg) => arg !== '--use-fake-device-for-media-stream');
  return chromium.launch({ ...options, args: real, env, ignoreDefaultArgs: ['--mute-audio'] });
}

const launchFirefoxWithDevices = (env) => launchFirefox(env, { 'media.navigator.streams.fake': false });

/** Unloads the module whose arguments include `argument`, if it is loaded. */
function unloadModule(argument) {
  const modules = pactl('list', 'short', 'modules').split('\n');
  const line = modules.find((module) => module.includes(argument));
  if (line) pactl('unload-module', line.split('\t')[0]);
}

async function start(launch, devices = DEVICES, serverOptions = {}) {
  server = await startSoundServer(devices, serverOptions);
  if (devices === DEVICES) fillRoom();
  browser = await launch(server.env);
}

async function stop() {
  server?.goOn();
  await browser?.close();
  await server?.close();
}

async function open(options = { channels: 2 }, kind = 'native') {
  page = await browser.newPage();
  await page.goto(site.url);
  await soon("'openMicrophone' in window").toBe(true);
  await run(`openMicrophone(${JSON.stringify(options)}, '${kind}').then(openPlayer)`);
}

/** Opens both nodes, waits for the room to be heard, and starts a track and a new log. */
async function openAndPlay(kind) {
  await open({ channels: 2 }, kind);
  await soon('hear()').toEqual([LEFT, RIGHT]);
  await soon('player.stalled').toBe(false);
  await run('startTrack(), events.length = 0');
}

async function expectHangToPass() {
  await openAndPlay();
  server.hang();
  await soon('[player.stalled, microphone.stalled, context.state]').toEqual([true, true, 'running']);
  server.goOn();
  expect(await run('finish()')).toEqual(WHOLE_TRACK);
  await soon('hear()').toEqual([LEFT, RIGHT]);
  for (const name of ['player', 'microphone']) await soon(eventsOf(name)).toEqual(['stalled', 'recovered']);
}

beforeAll(async () => {
  const body = '<!doctype html><script type="module" src="/main.js"></script>';
  site = await serve({ '/': body, '/main.js': await bundle('test/nodes/page/devices.js') });
});

afterEach(async () => {
  server.goOn();
  await page?.close();
});

afterAll(() => site?.close());

describe('in Chromium', () => {
  beforeAll(() => start(launchChromium));
  afterAll(stop);

  test("channels and channel give the device's own, and one that it lacks is an error", async () => {
    await open({ channels: 2 });
    await soon('hear()').toEqual([LEFT, RIGHT]);
    await run('microphone.end().then(() => openMicrophone({ channel: 1 }))');
    await soon('hear()').toEqual([RIGHT]);
    await expect(run('openMicrophone({ channel: 3 })')).rejects.toThrow(/has 2 channels; got 3/);
  });

  test.each(['native', 'standardized'])(
    'a meter on a %s source follows setDevice, and muted leaves it',
    async (kind) => {
      await open({ channel: 1 }, kind);
      await run('addMeter()');
      await run("findDeviceId('swapped').then(microphone.setDevice)");
      await soon('hear()').toEqual([LEFT]);
      await run('microphone.muted = true');
      await soon('hear().then(() => chunks.at(-1).some(Boolean))').toBe(false);
      await soon('meter()').toEqual([0.2, 0.1]);
    },
  );

  test("another microphone's track can be borrowed, and its end finishes the loop", async () => {
    await open();
    await run(`window.owner = microphone, window.track = owner.stream.getAudioTracks()[0],
      openMicrophone({ stream: track, channel: 1 }).then(() => microphone.end())`);
    await run('openMicrophone({ stream: owner.stream, channel: 1 })');
    await soon('hear()').toEqual([RIGHT]);
    await run('owner.end()');
    expect(await run('outcome')).toBe('closed');
  });

  test('a sound server that hangs is a stall, and all goes on after it', expectHangToPass);

  test.each(['native', 'standardized'])('when the audio process dies, %s nodes go on', async (kind) => {
    await openAndPlay(kind);
    await run('logEnded()');
    await killAudioProcess();
    await soon(eventsOf('player')).toEqual(['stalled', 'recovered']);
    expect(await run('finish()')).toEqual(WHOLE_TRACK);
    await soon('hear()').toEqual([LEFT, RIGHT]);
    expect(await run(eventsOf('microphone'))).toEqual(['stalled', 'recovered']);
  });

  test.each([
    ['as that failure is told', 'player.onstalled'],
    ['just after an attempt to restart it', 'window.afterResume'],
  ])('a context that the program suspends %s waits for its resume()', async (_, hook) => {
    await openAndPlay();
    await run(`${hook} = () => context.suspend(), void (window.lostStream = microphone.stream)`);
    await killAudioProcess();
    await soon('!lostStream.active && microphone.stream.active').toBe(true);
    await sleep(750);
    expect(await run('[context.state, player.stalled]')).toEqual(['suspended', false]);
    await run(`${hook} = null, context.resume()`);
    expect(await run('finish()')).toEqual(WHOLE_TRACK);
    await soon('hear()').toEqual([LEFT, RIGHT]);
  });

  test('a speaker and a microphone that are unloaded are replaced, with no event', async () => {
    await openAndPlay();
    for (const argument of ['sink_name=speaker', 'source_name=stereo']) unloadModule(argument);
    await soon('hear()').toEqual([RIGHT, LEFT]);
    expect([await run('finish()'), await run('events')]).toEqual([WHOLE_TRACK, []]);
  });

  // Last, since Chromium finds no microphone after it.
  test('when the sound server is killed and started again, tracks finish and the microphone fails', async () => {
    await open();
    await soon('hear().then((tones) => tones.flat().some(Boolean))').toBe(true);
    await run('startTrack(), events.length = 0');
    await server.kill();
    await soon(eventsOf('player')).toContain('stalled');
    await server.start();
    expect(await run('finish()')).toEqual(WHOLE_TRACK);
    await soon('player.stalled').toBe(false);
    expect(await run('outcome')).toBe('NotFoundError');
  });
});

describe.each([
  ['Chromium', 'native', launchChromium],
  ['Chromium', 'standardized', launchChromium],
  ['Firefox', 'native', launchFirefoxWithDevices],
])('in %s, an unplugged %s microphone', (_, kind, launch) => {
  beforeAll(() => start(launch, DEVICES, { rescueStreams: false }));
  afterAll(stop);

  /** Removes `stereo` and kills its streams. The server would move those of a default source, so they are pinned first. */
  function unplug() {
    pactl('set-default-source', 'swapped');
    const streams = pactl('list', 'short', 'source-outputs').split('\n');
    for (const stream of streams.filter((line) => line.includes('protocol-native')))
      pactl('move-source-output', stream.split('\t')[0], 'stereo');
    unloadModule('source_name=stereo');
  }
  const plugIn = () => pactl('load-module', ...STEREO_SOURCE.split(' '));

  beforeEach(async () => {
    unloadModule('source_name=stereo');
    plugIn();
    pactl('set-default-source', 'stereo');
    await open({ channels: 2 }, kind);
    await soon('hear()').toEqual([LEFT, RIGHT]);
  });

  test('is replaced by the default device, on the same timeline and with no ended event', async () => {
    await run('logEnded(), void (window.lostStream = microphone.stream)');
    unplug();
    await soon('hear()').toEqual([RIGHT, LEFT]);
    expect(await run("[lostStream.active, events.includes('microphone ended')]")).toEqual([false, false]);
    expect(await run('getMaxTimelineError()')).toBeLessThan(1e-9);
  });

  test('that was chosen is reopened when it is plugged in again', async () => {
    await run("findDeviceId('stereo').then(microphone.setDevice)");
    unplug();
    await soon('microphone.stream.active').toBe(false);
    plugIn();
    await soon('microphone.stream.active').toBe(true);
    await soon('hear()').toEqual([LEFT, RIGHT]);
  });

  test('that was chosen is not replaced, and fails the loop', async () => {
    await run("findDeviceId('stereo').then(microphone.setDevice)");
    unplug();
    expect(await run('outcome')).toBe('NotFoundError');
    expect(await run('microphone.stream.active')).toBe(false);
  });
});

describe('in Firefox', () => {
  beforeAll(() => start(launchFirefoxWithDevices));
  afterAll(stop);

  test('a sound server that hangs is a stall, and all goes on after it', expectHangToPass);

  test('when the sound server is killed, the clock runs on with no device, which comes back with the server', async () => {
    await openAndPlay();
    await server.kill();
    expect(await run('finish()')).toEqual(WHOLE_TRACK);
    await soon('hear()').toEqual([
      [0, 0],
      [0, 0],
    ]);
    expect(await run('[context.state, player.stalled]')).toEqual(['running', false]);
    await server.start();
    fillRoom();
    await soon('hear()').toEqual([LEFT, RIGHT]);
  });
});

describe('in Firefox with no output device', () => {
  beforeAll(() => start(launchFirefox, []));
  afterAll(stop);

  test('the nodes are stalled, until the program suspends the context', async () => {
    await open({});
    await soon('[microphone.stalled, player.stalled, context.state, chunks.length]').toEqual([
      true,
      true,
      'suspended',
      0,
    ]);
    expect(await run('context.suspend(), microphone.stalled')).toBe(false);
  });
});
