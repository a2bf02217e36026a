import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, preview } from 'vite';
import { expect, inject } from 'vitest';
import { toneLevel } from './demo-signals.js';

const CONFIG = { configFile: fileURLToPath(new URL('../../vite.config.ts', import.meta.url)), logLevel: 'error' };

/** Builds the demo, unless an earlier test file of this run has. Resolves to its folder. */
async function buildDemo() {
  const built = join(inject('runFolder'), 'demo');
  if (existsSync(built)) return built;
  const outDir = await mkdtemp(`${built}-`);
  await build({ ...CONFIG, build: { outDir } });
  // Two files may build at once, and the first to finish serves both.
  await rename(outDir, built).catch((error) => {
    if (!existsSync(built)) throw error;
  });
  return built;
}

/** Serves the demo on a free port. `built` holds its files, and `folder` is an empty one for the test's own. */
export async function serveDemo() {
  const built = await buildDemo();
  const folder = await mkdtemp(join(tmpdir(), 'resampler-demo-'));
  const server = await preview({ ...CONFIG, build: { outDir: built }, preview: { host: '127.0.0.1', port: 0 } });
  return {
    built,
    folder,
    url: server.resolvedUrls.local[0],
    async close() {
      await server.close();
      await rm(folder, { recursive: true });
    },
  };
}

/** Opens the demo with its speakers tapped. Uncaught errors collect in `errors`. */
export async function openDemo(browser, url, sampleRate) {
  const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.setDefaultTimeout(30_000);
  await page.addInitScript(tapSpeakers);
  if (sampleRate) await page.addInitScript(fixSampleRate, sampleRate);
  await page.goto(url);
  return {
    page,
    errors,
    choose: (name, value) => page.locator(`[name=${name}][value="${value}"]`).check(),
    press: (name) => page.getByRole('button', { name, exact: true }).click(),
    waitForStatus: (text) => page.getByRole('status').getByText(text).waitFor(),
    alert: () => page.locator('[role=alert]').textContent(),
    /** The bytes of the file that a button saves. */
    async download(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), this.press(name)]);
      return readFile(await download.path());
    },
    /** The serious and critical faults that axe finds, in both colour schemes. */
    async faults() {
      await page.addScriptTag({ path: createRequire(import.meta.url).resolve('axe-core') });
      const found = [];
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        found.push(...(await page.evaluate(() => window.axe.run())).violations);
      }
      return found
        .filter(({ impact }) => /serious|critical/.test(impact))
        .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    },
    /** Resolves to `{ rate, left, right }`: what the speakers get, once `after` seconds of audio have passed. */
    record: (seconds, { after = 0.3 } = {}) => page.evaluate((span) => window.record(...span), [after, seconds]),
    /** Expects a tone's level in dB, once any change has been made. A busy machine takes longer to design a filter. */
    expectLevel(frequency, side = 'left') {
      return expect.poll(async () => {
        const take = await this.record(0.1, { after: 0.45 });
        return toneLevel(take[side], take.rate, frequency);
      });
    },
  };
}

/** Runs in the page, and stands in for a sound card of another rate. */
function fixSampleRate(sampleRate) {
  window.AudioContext = class extends AudioContext {
    constructor(options) {
      super({ ...options, sampleRate });
    }
  };
}

/** Runs in the page. Whatever connects to a real-time destination also feeds a recording worklet. */
function tapSpeakers() {
  const processor = `registerProcessor('test-recorder', class extends AudioWorkletProcessor {
    constructor() {
      super();
      this.port.onmessage = ({ data: { skip, frames } }) => {
        this.at = -skip;
        this.take = [new Float32Array(frames), new Float32Array(frames)];
      };
    }
    process([input], [[quantum]]) {
      for (let n = 0; this.take && n < quantum.length; n++) {
        if (this.at >= 0) for (let c = 0; c < input.length; c++) this.take[c][this.at] = input[c][n];
        if (++this.at === this.take[0].length) {
          this.port.postMessage(this.take);
          this.take = undefined;
        }
      }
      return true;
    }
  })`;
  const { connect } = AudioNode.prototype;
  const feeds = new Set();
  let recorder;

  async function createRecorder(context) {
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([processor], { type: 'text/javascript' })));
    const node = new AudioWorkletNode(context, 'test-recorder', { channelCount: 2, channelCountMode: 'explicit' });
    connect.call(node, context.destination);
    return node;
  }

  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode && !(this.context instanceof OfflineAudioContext)) {
      recorder ??= createRecorder(this.context);
      feeds.add(recorder.then((node) => connect.call(this, node)));
    }
    return connect.call(this, target, ...rest);
  };

  window.pass = async (seconds) => {
    const { context } = await recorder;
    const end = context.currentTime + seconds;
    while (context.currentTime < end) await new Promise((resolve) => setTimeout(resolve, 5));
  };

  window.tappedContext = async () => (await recorder).context;
  window.record = async (after, seconds) => {
    await Promise.all(feeds);
    const { port, context } = await recorder;
    const rate = context.sampleRate;
    port.postMessage({ skip: Math.round(after * rate), frames: Math.round(seconds * rate) });
    const { data } = await new Promise((resolve) => {
      port.onmessage = resolve;
    });
    return { rate, left: data[0], right: data[1] };
  };
}
