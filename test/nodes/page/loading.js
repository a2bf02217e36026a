import { expect } from 'chai';
import { Resampler, resample } from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import * as standardized from 'polyphase-resampler/standardized';
import * as wrapped from 'standardized-audio-context';
import { Bench, failure, once, readAll, samplesOf, sleep } from '../../support/page/bench.js';
import { ScriptedClock } from '../../support/page/scripted-clock.js';
import { concat, decibels, distance, fitTone, noise, tone } from '../../support/signals.js';
import { THROUGH } from './through.js';

const KINDS = [
  ['createCaptureNode', { outputRate: 8000, chunkFrames: 8000 }],
  ['createPlayerNode', { inputRate: 8000 }],
  ['createRoundTripNode', { rate: 8000 }],
];

async function expectRefusals(factories, context, options, message) {
  for (const [create, rates] of KINDS) {
    expect((await failure(factories[create](context, { ...rates, ...options }))).message).to.match(message);
  }
}

/** Returns the kernels that the nodes ran on. */
async function expectClean(bench, options, nodes = Object.values(THROUGH)) {
  const kernels = new Set();
  for (const through of nodes) {
    const { node, rate, samples } = await through(bench, options, 997);
    const { gain, rest } = fitTone(samples, 997, rate, rate / 25, rate / 5);
    expect(gain).to.be.closeTo(1, 0.002);
    expect(decibels(rest)).to.be.below(-122);
    kernels.add(node.kernel);
  }
  return [...kernels];
}

/** The list of URLs that a context loads from now on. */
function watchLoads(context) {
  const urls = [];
  const real = context.audioWorklet;
  const addModule = (url) => real.addModule(urls[urls.push(url) - 1]);
  Object.defineProperty(context, 'audioWorklet', { value: { addModule } });
  return urls;
}

/** These need a page or a browser of their own, which nodes.browser.test.js gives them. */
export const loading = {
  async once(bench) {
    const copy = await import(`${location.origin}/copy.js`);
    expect(copy.createPlayerNode).not.to.equal(bench.createPlayerNode);
    const [first, second] = [bench.offline(128), bench.offline(128)];
    const loads = [first, second].map(watchLoads);
    const nodes = await Promise.all([
      ...[bench, copy].flatMap((library) => KINDS.map(([create, rates]) => library[create](first, rates))),
      bench.createPlayerNode(second, { inputRate: 8000 }),
    ]);
    expect(loads.map(({ length }) => length)).to.eql([KINDS.length, 1]);
    await first.audioWorklet.addModule('/worklet.js');
    await Promise.all(nodes.map((node) => node.sync()));
  },

  async retry(bench) {
    const context = bench.offline(128);
    const create = (workletUrl) => bench.createPlayerNode(context, { inputRate: 8000, workletUrl });
    expect((await failure(create('/fails-once.js'))).message).to.match(/Could not load workletUrl '\/fails-once.js'/);
    await (await create('/fails-once.js')).sync();
  },

  async wrongScript(bench) {
    const context = bench.offline(128);
    await expectRefusals(bench, context, { workletUrl: '/recorder.js' }, /did not register the processors/);
    await (await bench.createPlayerNode(context, { inputRate: 8000, workletUrl: '/worklet.js' })).sync();

    const shared = bench.offline(128);
    const outcomes = await Promise.allSettled([
      bench.createPlayerNode(shared, { workletUrl: '/recorder.js' }),
      bench.createCaptureNode(shared, { outputRate: 8000 }),
      bench.createRoundTripNode(shared, { rate: 8000, workletUrl: '/worklet.js' }),
    ]);
    expect(outcomes.map(({ status }) => status)).to.eql(['rejected', 'fulfilled', 'fulfilled']);
  },

  async hosted(bench, [inWorklet, inPage]) {
    expect(await expectClean(bench, { workletUrl: new URL('/worklet.js', location.href) })).to.eql([inWorklet]);
    expect(new Resampler({ inputRate: 1, outputRate: 2 }).kernel).to.equal(inPage);
  },

  async inlined(bench, kernel) {
    expect(await expectClean(bench, {})).to.eql([kernel]);
  },

  async blocked(bench) {
    const context = bench.offline(128);
    await expectRefusals(bench, context, {}, /Content Security Policy.*workletUrl/);
    await (await bench.createPlayerNode(context, { inputRate: 8000, workletUrl: '/worklet.js' })).sync();
  },

  async lite(_, kernel) {
    const bench = new Bench(lite, window);
    const refusal = async (options) => (await failure(lite.createPlayerNode(bench.offline(128), options))).message;
    expect(await refusal({})).to.match(/Content Security Policy.*polyphase-resampler\/lite\/worklet.js/);
    expect(await refusal({ workletUrl: '/worklet.js' })).to.match(/must be polyphase-resampler\/lite\/worklet.js/);
    const nodes = [THROUGH.capture, THROUGH.player];
    expect(await expectClean(bench, { workletUrl: '/lite-worklet.js' }, nodes)).to.eql([kernel]);
  },

  async bothEntries(bench) {
    for (const urls of [[], ['/worklet.js', '/lite-worklet.js']]) {
      const context = bench.offline(9600);
      const entries = [bench, lite].map((entry, i) => ({ entry, workletUrl: urls[i] }));
      // Each entry's player feeds the other's capture.
      const captures = await Promise.all(
        [entries, entries.toReversed()].map(async ([from, to]) => {
          const player = await from.entry.createPlayerNode(context, { inputRate: 24000, workletUrl: from.workletUrl });
          const capture = await to.entry.createCaptureNode(context, { outputRate: 16000, workletUrl: to.workletUrl });
          player.connect(capture);
          player.write(tone(997, 24000, 9600));
          await player.sync();
          return capture;
        }),
      );
      await bench.render(context);
      for (const capture of captures) {
        await capture.end();
        const { gain, rest } = fitTone(await samplesOf(capture), 997, 16000, 500, 2700);
        expect(gain).to.be.closeTo(1, 1e-5);
        expect(decibels(rest)).to.be.below(-122);
      }
    }
  },

  async insecure(bench) {
    await expectRefusals(bench, bench.offline(128), {}, /secure context.*HTTPS or from localhost/);
    const { name, message } = await failure(bench.openMicrophone({ outputRate: 8000 }));
    expect(`${name}: ${message}`).to.match(/^SecurityError: .*HTTPS or from localhost/);
    expect(new Resampler({ inputRate: 1, outputRate: 2 }).kernel).to.equal('wasm-simd');
  },

  async mixed(bench) {
    const wrapper = new wrapped.OfflineAudioContext(1, 128, 48000);
    await expectRefusals(bench, wrapper, {}, /is a wrapper.*'polyphase-resampler\/standardized'/);
    await expectRefusals(standardized, bench.offline(128), {}, /is a native one.*'polyphase-resampler'/);
  },

  async quantum(bench, frames) {
    for (const through of Object.values(THROUGH)) {
      bench.offlineOptions = {};
      const usual = await through(bench, {}, 997);
      bench.offlineOptions = { renderSizeHint: frames };
      const { node, samples } = await through(bench, {}, 997);
      expect(node.context.renderQuantumSize).to.equal(frames);
      expect(samples.length).to.equal(usual.samples.length);
      expect(distance(samples, usual.samples)).to.equal(0);
    }
  },

  async suspended(bench) {
    const input = noise(10000);
    const context = bench.offline(10000);
    const source = bench.source(context, [input]);
    source.connect(context.destination);
    const making = context.suspend(1280 / 48000).then(async () => {
      const node = await bench.createCaptureNode(context, { outputRate: 16000 });
      source.connect(node);
      context.resume();
      return node;
    });
    await bench.render(context);
    const node = await making;
    await node.end();
    const chunks = await readAll(node);
    const expected = resample(input.subarray(1280), { inputRate: 48000, outputRate: 16000 });
    expect([node.timeOf(chunks[0]), concat(chunks).length]).to.eql([1280 / 48000, expected.length]);
    expect(distance(concat(chunks), expected)).to.equal(0);
  },

  async flood(bench) {
    const clock = new ScriptedClock(1.5);
    const node = await bench.createPlayerNode(clock.context, { inputRate: 24000, mode: 'live', targetLatency: 0.3 });
    node.connect(clock.context.destination);
    // The first 0.3 s come at once, and the flood 0.3 s later.
    for (let packet = -15; packet < 70; packet++) {
      await clock.runTo(0.02 * packet);
      if (packet === 15) node.write(tone(500, 24000, 48000));
      node.write(tone(500, 24000, 480));
    }
    expect(node.droppedFrames / 24000).to.be.closeTo(2, 0.12);
    expect(node.bufferedTime).to.be.closeTo(0.3, 0.12);
  },

  async disposal(bench) {
    const context = await bench.live();
    await context.audioWorklet.addModule('/census.js');
    const census = new AudioWorkletNode(context, 'census');
    census.port.start();
    const count = async () => {
      await sleep(0.3);
      census.port.postMessage('count');
      return (await once(census.port, 'message')).data;
    };
    const expectRunning = async (wanted) => {
      let running;
      for (let tries = 0; tries < 20 && running !== wanted; tries++) running = await count();
      expect(running).to.equal(wanted);
    };
    const nodes = await Promise.all(
      Array.from({ length: 100 }, (_, i) => bench[KINDS[i % 3][0]](context, { ...KINDS[i % 3][1], quality: 'fast' })),
    );
    for (const node of nodes) node.connect(context.destination);
    await expectRunning(100);
    for (const node of nodes) node.dispose();
    await expectRunning(0);
  },
};
