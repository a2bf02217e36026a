// The package in the tools that users have, and the server recipes of the manual and of the released snapshot. All run from the tarball.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { chromiumOptions, launchChromium } from '../support/browser.js';
import { createProject, NODE_TYPES, run, tarball, WEB_AUDIO_PACKAGE } from '../support/project.js';
import { RELEASED_PROGRAMS, readReleasedProgram } from '../support/released-programs.js';
import { concat, decibels, fitTone, peak, tone } from '../support/signals.js';
import { serveFolder } from '../support/site.js';
import { codeOf, manualRecipes } from '../support/snippets.js';
import { encodeWav } from '../support/wav.js';

/** Each set of recipes is written to its own folder of the project. */
const RECIPES = [
  {
    folder: 'manual',
    scripts: manualRecipes(),
    importMap: codeOf('import-map.html'),
    manifest: codeOf(/"manifest_version"/),
  },
  {
    folder: 'released',
    scripts: RELEASED_PROGRAMS.filter(({ source }) => source === 'guides'),
    importMap: readReleasedProgram('guides/import-map.html'),
    manifest: readReleasedProgram('guides/manifest.json'),
  },
];
const TOOLS = ['jest@30.5.2', 'jest-environment-jsdom@30.5.2', NODE_TYPES, WEB_AUDIO_PACKAGE];
const WEB_AUDIO = `import { AudioWorkletNode, ConstantSourceNode, OfflineAudioContext } from 'node-web-audio-api';
Object.assign(globalThis, { AudioWorkletNode });`;

let root;
const write = (name, text) => writeFileSync(join(root, name), text);
const node = (...parameters) => run(root, process.execPath, ...parameters);
const load = (name) => import(/* @vite-ignore */ pathToFileURL(join(root, name)));
const shorts = (samples) => Int16Array.from(samples, (value) => Math.round(32768 * value));

beforeAll(() => {
  ({ root } = createProject('tools', tarball, ...TOOLS));
  for (const { folder, scripts } of RECIPES) {
    mkdirSync(join(root, folder));
    for (const { name, code } of scripts) write(`${folder}/${name}`, code);
  }
}, 300_000);

describe.each(RECIPES)('the recipes of $folder, in Node', ({ folder }) => {
  test('from FFmpeg to a file', () => {
    write(
      'in.wav',
      encodeWav(
        [0.6, 0.2].map((amplitude) => tone(1000, 44100, 44100, { amplitude })),
        44100,
      ),
    );
    run(root, 'ffmpeg', '-y', '-v', 'error', '-i', 'in.wav', 'in.flac');
    node(`${folder}/convert.js`, 'in.flac', 'out.pcm');
    const samples = Float32Array.from(
      new Int16Array(Uint8Array.from(readFileSync(join(root, 'out.pcm'))).buffer),
      (value) => value / 32768,
    );
    const { gain, rest } = fitTone(samples, 1000, 16000, 500, 15500);
    expect([samples.length, gain.toFixed(4)]).toEqual([16000, '0.4000']);
    expect(decibels(rest)).toBeLessThan(-85);
    expect(() => node(`${folder}/convert.js`, 'package.json', 'out.pcm')).toThrow(/could not read package.json/);
  });

  test('a stream is a response’s body', async () => {
    const request = new Request('http://localhost/', {
      method: 'POST',
      body: shorts(tone(440, 24000, 2400, { amplitude: 0.5 })),
    });
    const samples = new Int16Array(await (await load(`${folder}/route.js`)).POST(request).arrayBuffer());
    expect([samples.length, Math.round(fitTone(samples, 440, 8000, 200, 600).gain)]).toEqual([800, 16384]);
  });

  test('a telephone’s turns end whole, and leave nothing in the next', async () => {
    const [packets, heard] = [[], []];
    const bridge = (await load(`${folder}/bridge.js`)).createBridge(
      (packet) => packets.push(packet),
      (samples) => heard.push(...samples),
    );
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const speech = new Uint8Array(shorts(tone(440, 24000, 4500, { amplitude: 0.5 })).buffer);
    for (const finish of [bridge.endTurn, bridge.interrupt]) {
      for (let at = 0; at < speech.length; at += 999) bridge.fromModel(speech.subarray(at, at + 999));
      finish();
      vi.runAllTimers();
      const turn = packets.splice(0);
      if (finish === bridge.endTurn) expect(turn.map(({ length }) => length)).toEqual(Array(10).fill(160));
      if (finish === bridge.endTurn) for (const packet of turn) bridge.fromPhone(packet);
      bridge.fromModel(new Uint8Array(1920));
      bridge.endTurn();
      vi.runAllTimers();
      expect(new Set(packets.splice(0).flatMap((packet) => [...packet]))).toEqual(new Set([0xff]));
    }
    expect(fitTone(heard, 440, 16000, 400, 2600).gain / 16384).toBeCloseTo(1, 1);
  });

  test('a player renders offline', () => {
    expect(node(`${folder}/offline.js`)).toBe('0.5000\n');
  });
});

describe('in Node', () => {
  test('the nodes render offline in node-web-audio-api, and a failure there is reported', () => {
    write(
      'capture.js',
      `${WEB_AUDIO}
      import { createCaptureNode, createRoundTripNode } from 'polyphase-resampler';
      const context = new OfflineAudioContext(1, 9600, 48000);
      const trip = await createRoundTripNode(context, { rate: 8000, channels: 1 });
      const capture = await createCaptureNode(context, { outputRate: 16000, phase: 'minimum' });
      const source = new ConstantSourceNode(context, { offset: 0.25 });
      source.connect(trip).connect(capture).connect(context.destination);
      source.start();
      const first = capture.values({ preventCancel: true });
      await context.startRendering();
      let chunk;
      for (let i = 0; i < 8; i++) chunk = (await first.next()).value;
      console.log(chunk[0].toFixed(4), capture.timeOf(chunk).toFixed(2));
      trip.addEventListener('processorerror', ({ message }) => console.log(message));
      trip.port.onmessage({ data: { type: 'failed', message: 'on purpose' } });`,
    );
    expect(node('capture.js')).toBe('0.2500 0.14\nThe audio processor failed: on purpose\n');
  });

  test.each(['node', 'jsdom'])('Jest as it comes, in its %s environment', (environment) => {
    mkdirSync(join(root, environment));
    write(`${environment}/package.json`, '{}');
    write(
      `${environment}/a.test.js`,
      `const { resample, PcmResampler } = require('polyphase-resampler');
      test('converts', () => {
        expect(resample(new Float32Array(441), { inputRate: 44100, outputRate: 48000 })).toHaveLength(480);
        const pcm = new PcmResampler({ inputRate: 8000, outputRate: 16000, format: 's16' });
        expect(pcm.process(Buffer.alloc(160)).length + pcm.flush().length).toBe(160);
        const lite = require('polyphase-resampler/lite');
        expect(lite.resample(new Float32Array(441), { inputRate: 44100, outputRate: 48000 })).toHaveLength(480);
        expect(require('polyphase-resampler/design').halfBand).toBeDefined();
        expect(require('polyphase-resampler/processor').BlockProcessor).toBeDefined();
      });`,
    );
    expect(run(join(root, environment), join(root, 'node_modules/.bin/jest'), `--env=${environment}`)).toMatch(
      /Tests: .*1 passed/,
    );
  });

  test.each(['import', 'require'])('%s touches no browser or stream global', (how) => {
    write(
      'bare.cjs',
      `// Node's own loader needs some of them as it starts.
      import('node:os').then(() => {
      for (const name of ['TransformStream', 'ReadableStream', 'WritableStream', 'Event', 'MessageChannel', 'Blob', 'URL',
        'Response', 'DOMException', 'WebAssembly', 'AudioWorkletNode', 'AudioContext', 'window', 'document', 'navigator', 'location']) {
        // Redefining one of Node's lazy globals would load it.
        delete globalThis[name];
        Object.defineProperty(globalThis, name, { get() { throw new Error(name); } });
      }
      Promise.all(['', '/design', '/lite', '/processor'].map((entry) => ${how}('polyphase-resampler' + entry))).then(() => console.log('clean'));
      });`,
    );
    expect(node('bare.cjs')).toBe('clean\n');
  });

  test('a wrong kind of input is told its cure', () => {
    write(
      'cures.js',
      `${WEB_AUDIO}
      import { createPlayerNode, resample } from 'polyphase-resampler';
      const context = new OfflineAudioContext(1, 128, 48000);
      const player = await createPlayerNode(context, { inputRate: 8000 });
      for (const call of [() => player.write('AAAA'), () => resample(new Float64Array(9), { inputRate: 1, outputRate: 2 })]) {
        try { call(); } catch ({ message }) { console.log(message); }
      }
      await context.startRendering();`,
    );
    expect(node('cures.js')).toMatch(/Decode base64.*\n.*Float32Array\.from/);
  });
});

describe('TypeScript', () => {
  const SERVER = `import { PcmResampler, ResampleStream, resample } from 'polyphase-resampler';
    import { halfBand } from 'polyphase-resampler/design';
    import { Resampler } from 'polyphase-resampler/processor';
    import * as lite from 'polyphase-resampler/lite';
    const rates = { inputRate: 8000, outputRate: 16000 };
    export const shorts: Int16Array = new PcmResampler({ ...rates, format: 's16' }).flush();
    export const bytes: Uint8Array = new PcmResampler({ ...rates, format: 's16', bytes: true }).flush();
    export const small: Int16Array = new lite.PcmResampler({ ...rates, format: 's16' }).flush();
    // @ts-expect-error
    export const wrong: Int16Array = resample(new Float32Array(1), rates);
    export const rest = [halfBand, Resampler, new ResampleStream(rates).clips];`;
  const PAGE_CODE = `import { connectPlayer, createPlayerNode, openMicrophone, ResampleStream, resample } from 'polyphase-resampler';
    export async function use(context: AudioContext, buffer: AudioBuffer, body: ReadableStream<Uint8Array>) {
      buffer.copyToChannel(resample(new Float32Array(1), { inputRate: 1, outputRate: 2 }), 0);
      const converted: AudioBuffer = resample(buffer, { outputRate: 16000 });
      const player = await createPlayerNode(context, {});
      const microphone = await openMicrophone({ outputRate: 16000, format: 's16', bytes: true });
      player.addEventListener('error', (event) => event.message + event.error.name);
      microphone.addEventListener('error', (event) => event.message);
      (await connectPlayer(player.createPort())).addEventListener('error', (event) => event.message);
      player.addEventListener('ended', (event) => event.type);
      microphone.source.connect(microphone.context.createMediaStreamDestination());
      const chunks: AsyncIterable<Uint8Array> = microphone;
      return [converted, chunks, new Response(body.pipeThrough(new ResampleStream({ outputRate: 8000, format: 's16', bytes: true })))];
    }`;

  /** A library's own declarations must be able to name the type of whatever it gets from an entry. */
  const inferring = (entry) => `import * as library from '${entry}';
    const [rates, context] = [{ inputRate: 1, outputRate: 2 }, new AudioContext()];
    export const clip = library.resample(new Float32Array(1), rates);
    export const resampler = new library.Resampler(rates);
    export const tail = resampler.flush();
    export const chunk = new library.PcmResampler({ ...rates, format: 's16' }).flush();
    export const { readable, writable } = new library.ResampleStream(rates);
    export const player = await library.createPlayerNode(context, {});
    export const microphone = await library.openMicrophone({ outputRate: 8000 });
    export const capture = await library.createCaptureNode(context, { outputRate: 8000 });
    export const parts = [player.open(), player.current, player.state, player.writable, microphone.values()] as const;`;
  const USING_CODE = `import { connectCapture, connectPlayer, createPlayerNode, openMicrophone } from 'polyphase-resampler';
    import * as lite from 'polyphase-resampler/lite';
    await using microphone = await openMicrophone({ outputRate: 16000 });
    await using small = await lite.openMicrophone({ outputRate: 16000 });
    using player = await createPlayerNode(microphone.context, {});
    using reader = await connectCapture(microphone.createPort());
    using writer = await connectPlayer(player.createPort());
    export const disposables: AsyncDisposable[] = [microphone, small];`;
  const EMITTING = { module: 'NodeNext', lib: ['ES2022', 'DOM'], declaration: true };

  test.each([
    ['a library that emits declarations', 'b.mts', inferring('polyphase-resampler'), EMITTING],
    ['one on the lite entry', 'c.mts', inferring('polyphase-resampler/lite'), EMITTING],
    ['no DOM library, as ES modules', 'a.mts', SERVER, { module: 'NodeNext', types: ['node'] }],
    ['no library of any platform, under node16 from CommonJS', 'a.cts', SERVER, { module: 'Node16' }],
    ['using declarations', 'using.mts', USING_CODE, { module: 'NodeNext', lib: ['ESNext', 'DOM'] }],
    ['a page', 'page.ts', PAGE_CODE, { module: 'Preserve', lib: ['ES2022', 'DOM'] }],
  ])('%s', (_, name, code, options) => {
    write(name, code);
    const compilerOptions = {
      strict: true,
      noEmit: true,
      target: 'ES2022',
      lib: ['ES2022'],
      types: [],
      skipDefaultLibCheck: true,
      ...options,
    };
    write('tsconfig.json', JSON.stringify({ compilerOptions, files: [name] }));
    expect(run(root, resolve('node_modules/.bin/tsc'))).toBe('');
  });
});

describe('in a browser', () => {
  const FILES = 'node_modules/polyphase-resampler/dist';
  let browser;

  beforeAll(async () => {
    browser = await launchChromium();
  });

  afterAll(() => browser?.close());

  /** Opens a page, runs `script` in it, and returns its value and the scripts that were fetched. */
  async function inPage(head, script) {
    write('page.html', `<!doctype html>${head}`);
    const site = await serveFolder(root, /polyphase-resampler.dist.browser|^(\w+.)?\w+\.(html|js)$/);
    const page = await browser.newPage();
    const fetched = [];
    page.on(
      'request',
      (request) => /^http.*\.js$/.test(request.url()) && fetched.push(request.url().split('/').at(-1)),
    );
    await page.goto(`${site.url}/page.html`);
    const value = await page.evaluate(script);
    site.close();
    return { value, fetched };
  }

  /** With `design` it needs the planner, and so all that a single file could have left out. */
  const PLAY = `async ({ createPlayerNode, design, resample }) => {
    const context = new OfflineAudioContext(1, 4800, 48000);
    const player = await createPlayerNode(context, design ? { maxLatency: 0.04 } : {});
    const buffer = context.createBuffer(2, 4410, 44100);
    buffer.getChannelData(1).fill(0.5);
    const converted = resample(buffer, { outputRate: 16000 });
    player.connect(context.destination);
    player.play(converted);
    await player.sync();
    const level = (await context.startRendering()).getChannelData(0)[2400].toFixed(4);
    return [converted instanceof AudioBuffer, converted.sampleRate, converted.length, level, player.kernel];
  }`;
  const PLAYED = [true, 16000, 1600, '0.2500', 'wasm-simd'];

  test('a classic script tag takes one file, which is the one that CDNs serve', async () => {
    const { unpkg, jsdelivr } = JSON.parse(readFileSync(join(root, FILES, '../package.json')));
    expect(jsdelivr).toBe(unpkg);
    const { value, fetched } = await inPage(
      `<script src="${FILES}/../${unpkg}"></script>`,
      `(${PLAY})(PolyphaseResampler)`,
    );
    expect([value, fetched]).toEqual([PLAYED, ['global.js']]);
  });

  test('the lite entry has a classic script of its own', async () => {
    const head = `<script src="${FILES}/browser/lite/global.js"></script>`;
    expect(await inPage(head, `(${PLAY})(PolyphaseResamplerLite)`)).toEqual({ value: PLAYED, fetched: ['global.js'] });
  });

  test.each(['browser', 'browser/lite'])('an import from %s takes one file', async (folder) => {
    expect(await inPage('', `import('/${FILES}/${folder}/module.js').then(${PLAY})`)).toEqual({
      value: PLAYED,
      fetched: ['module.js'],
    });
  });

  test.each(RECIPES)('$folder: a recording is converted for a speech model', async ({ folder, importMap }) => {
    const wav = encodeWav(
      [tone(1000, 48000, 24000, { amplitude: 0.5 }), tone(12000, 48000, 24000, { amplitude: 0.5 })],
      48000,
    );
    const script = `import('/${folder}/recording.js').then(({ toModelInput }) => toModelInput(new Blob([new Uint8Array([${[...wav]}])]))).then(Array.from)`;
    const samples = concat([Float32Array.from((await inPage(importMap, script)).value)]);
    const { gain, rest } = fitTone(samples, 1000, 16000, 500, 7500);
    expect([samples.length, gain.toFixed(4), peak(samples) < 0.3]).toEqual([8000, '0.2500', true]);
    expect(decibels(rest)).toBeLessThan(-120);
  });

  test.each(RECIPES)('$folder: an extension’s page captures with the SIMD kernel', async (recipes) => {
    const folder = join(root, 'extension');
    const manifest = JSON.parse(recipes.manifest);
    for (const path of ['worklet.js', 'browser/module.js'])
      cpSync(join(root, FILES, path), join(folder, path.split('/').at(-1)));
    // A service worker only tells this test the extension's address.
    write('extension/manifest.json', JSON.stringify({ ...manifest, background: { service_worker: 'empty.js' } }));
    write('extension/empty.js', '');
    write('extension/page.html', '<script type="module" src="extension.js"></script>');
    write(
      'extension/extension.js',
      readFileSync(join(root, recipes.folder, 'extension.js'), 'utf8').replace(
        "'polyphase-resampler'",
        "'./module.js'",
      ),
    );
    const options = chromiumOptions({ args: [`--disable-extensions-except=${folder}`, `--load-extension=${folder}`] });
    const context = await chromium.launchPersistentContext(join(root, `profile-${recipes.folder}`), options);
    try {
      const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
      const page = await context.newPage();
      const logging = page.waitForEvent('console', (message) => message.type() === 'log');
      await page.goto(worker.url().replace('empty.js', 'page.html'));
      expect((await logging).text()).toBe('wasm-simd 320');
    } finally {
      await context.close();
    }
  });
});
