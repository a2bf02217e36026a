import { expect } from 'chai';
import { connectCapture, connectPlayer, design } from 'polyphase-resampler';
import { failure, once, pass, samplesOf, sleep } from '../../support/page/bench.js';
import { PROMISES } from '../../support/quality.js';
import { decibels, distance, fitTone, level, noise, roughness, tone, trim } from '../../support/signals.js';
import { mainOnly } from './tags.js';
import { THROUGH } from './through.js';

const reachesPresets = (name, through) => async (bench) => {
  const conversions = name === 'round trip' ? 2 : 1;
  for (const [quality, { passband, attenuation }] of Object.entries(PROMISES)) {
    if (quality === 'best' && !bench.createRoundTripNode) continue;
    for (const frequency of [997, 8000 * passband, ...(name === 'player' ? [] : [8011, 15000])]) {
      const { node, rate, samples } = await through(bench, { quality }, frequency);
      const settled = samples.subarray(rate / 25, rate / 5);
      const fit =
        frequency < 8000
          ? fitTone(samples, frequency, rate, rate / 25, rate / 5)
          : { gain: 1, phase: 0, rest: level(settled) };
      expect(node.kernel).to.equal('wasm-simd');
      expect(Math.abs(decibels(fit.gain))).to.be.at.most(0.01 * conversions);
      expect(Math.abs(fit.phase)).to.be.below(1e-4);
      expect(-decibels(fit.rest), `${quality} at ${frequency} Hz`).to.be.at.least(attenuation - 3 * (conversions - 1));
    }
  }
};

function startWorker(ports) {
  const worker = new Worker('/worker.js', { type: 'module' });
  worker.postMessage(ports, Object.values(ports));
  return worker;
}

export const nodes = {
  ...Object.fromEntries(
    Object.entries(THROUGH).map(([name, through]) => [
      `the ${name} reaches every preset`,
      name === 'round trip' ? mainOnly(reachesPresets(name, through)) : reachesPresets(name, through),
    ]),
  ),

  'run on the JavaScript kernel when asked': mainOnly(async (bench) => {
    for (const through of Object.values(THROUGH)) {
      const [js, wasm] = [await through(bench, { kernel: 'js' }, 997), await through(bench, {}, 997)];
      expect(js.node.kernel).to.equal('js');
      expect(distance(js.samples, wasm.samples)).to.be.below(1e-6);
    }
  }),

  'the round trip delays by whole frames, keeps channels apart, and silences NaN': mainOnly(async (bench) => {
    const context = bench.offline(9600, 48000, 2);
    const node = await bench.createRoundTripNode(context, { plan: design({ inputRate: 48000, outputRate: 44100 }) });
    const left = new Float32Array(9600);
    left[1000] = 1;
    bench
      .source(context, [left, new Float32Array(9600).fill(Number.NaN, 50, 60)])
      .connect(node)
      .connect(context.destination);
    const [first, second] = await bench.render(context);
    expect(first.indexOf(Math.max(...first)) - 1000).to.be.closeTo(node.latency * 48000, 1e-9);
    expect(level(second)).to.equal(0);
  }),

  'the round trip changes its filter and rate with no click': mainOnly(async (bench) => {
    const context = await bench.live();
    const node = await bench.createRoundTripNode(context, { rate: 8000, minLatency: 0.05 });
    const take = await bench.record(node);
    bench.source(context, [tone(300, 48000, 48000)], { loop: true }).connect(node);
    await pass(context, 0.3);
    await node.setFilter({ rate: 22050, quality: 'best' });
    await pass(context, 0.3);
    expect([node.rate, node.latency]).to.eql([22050, 0.05]);
    expect(roughness(trim(await take()).subarray(4800), 300, 48000)).to.be.below(1e-5);
  }),

  'a Worker carries a capture to a player while the main thread is blocked': mainOnly(async (bench) => {
    const context = await bench.live();
    const capture = await bench.createCaptureNode(context, { outputRate: 16000, format: 's16' });
    const player = await bench.createPlayerNode(context, { inputRate: 16000, format: 's16', prebuffer: 0.75 });
    const take = await bench.record(player);
    const worker = startWorker({ capture: capture.createPort(), player: player.createPort() });
    await once(worker, 'message');
    bench.source(context, [tone(300, 48000, 48000, { amplitude: 0.5 })], { loop: true }).connect(capture);
    await pass(context, 0.1);
    // The block outlasts the prebuffer, and that outlasts any wait of the Worker's for a processor.
    // WebKit takes every port's messages through the main thread, so there a Worker is no help with that.
    if (navigator.vendor.startsWith('Apple')) await sleep(1.2);
    else for (const start = performance.now(); performance.now() < start + 1200;);
    await pass(context, 0.1);
    const finished = once(worker, 'message');
    await capture.end();
    const { samples, underruns, played } = (await finished).data;
    worker.terminate();
    await player.sync();
    expect([underruns, played, player.playedFrames]).to.eql([0, samples.length, samples.length]);
    const heard = trim(await take()).subarray(2400, -2400);
    expect(heard.length).to.be.above(24000);
    expect(roughness(heard, 300, 48000)).to.be.below(1e-4);
  }),

  'waiting promises reject on disposal and when the context closes, in a Worker too': mainOnly(async (bench) => {
    for (const stop of [(node) => node.dispose(), (node) => node.context.close()]) {
      const node = await bench.createPlayerNode(await bench.live(), { inputRate: 8000 });
      const worker = startWorker({ player: node.createPort() });
      await once(worker, 'message');
      node.write(noise(80000));
      const waiting = [node.end(), node.writable.getWriter().write(noise(80000))].map(failure);
      const told = once(worker, 'message');
      await node.sync();
      await stop(node);
      expect((await Promise.all(waiting)).map(({ name }) => name)).to.eql(['AbortError', 'AbortError']);
      expect((await told).data).to.eql({ failed: 'AbortError' });
      expect((await failure(node.sync())).name).to.equal('AbortError');
      expect(() => node.write(noise(1))).to.throw(/disposed|closed/);
      node.dispose();
      worker.terminate();
    }
  }),

  'let go of a Worker that closes its ports, or is terminated': mainOnly(async (bench) => {
    const context = await bench.live();
    const player = await bench.createPlayerNode(context, { inputRate: 8000 });
    const capture = await bench.createCaptureNode(context, { outputRate: 8000 });
    player.connect(context.destination);
    for (const leave of [(worker) => worker.postMessage('close'), (worker) => worker.terminate()]) {
      const worker = new Worker('/leaving-worker.js', { type: 'module' });
      const ports = [player.createPort(), capture.createPort()];
      worker.postMessage(ports, ports);
      await once(worker, 'message');
      const behind = player.play(noise(80));
      const told = once(capture, 'error');
      await player.sync();
      expect(player.current).to.equal(undefined);
      leave(worker);
      expect((await behind.finished).complete).to.equal(true);
      expect((await told).message).to.match(/being discarded/);
      worker.terminate();
    }
  }),

  async 'an offline render needs no sync(), and a disposed node does not block it'(bench) {
    // Without the wrapper the race is lost in about half of all renders.
    for (let render = 0; render < 12; render++) {
      const context = bench.offline(4800);
      const player = await bench.createPlayerNode(context, { inputRate: 8000 });
      const disposed = await bench.createPlayerNode(context, { inputRate: 8000 });
      const capture = await bench.createCaptureNode(context, { outputRate: 16000 });
      player.connect(context.destination);
      player.connect(capture);
      player.play(new Float32Array(800).fill(0.5));
      const rendering = bench.render(context);
      disposed.dispose();
      const [[output], captured] = await Promise.all([rendering, samplesOf(capture)]);
      expect([output[2400], captured[800]].map((sample) => sample.toFixed(3))).to.eql(['0.500', '0.500']);
      expect(captured.length).to.equal(1600);
      player.dispose();
    }
  },

  async 'using disposes of a node'(bench) {
    const context = bench.offline(128);
    const made = [
      await bench.createCaptureNode(context, { outputRate: 8000 }),
      await bench.createPlayerNode(context, { inputRate: 8000 }),
    ];
    for (const node of made) {
      {
        using _ = node;
      }
      expect((await failure(node.sync())).message).to.match(/disposed/);
    }
  },

  async 'an interruption that ends in suspended is resumed'(bench) {
    const context = await bench.live();
    // The original method, which the library does not observe, stands in for the system.
    const suspend = context.suspend.bind(context);
    await bench.createCaptureNode(context, { outputRate: 8000 });
    Object.defineProperty(context, 'state', { value: 'interrupted', configurable: true });
    context.dispatchEvent(new Event('statechange'));
    delete context.state;
    await suspend();
    await pass(context, 0.2);
    expect(context.state).to.equal('running');
  },

  async 'end() rejects when an offline render stops short, and a closed context makes no node'(bench) {
    const context = bench.offline(4800);
    const node = await bench.createPlayerNode(context, { inputRate: 8000 });
    node.connect(context.destination);
    node.write(noise(8000));
    const ending = failure(node.end());
    await node.sync();
    await bench.render(context);
    expect((await ending).message).to.match(/closed before/);
    expect((await failure(node.end())).message).to.match(/closed before/);
    // The end of the render has stopped the default track, like any other.
    await node.sync();
    expect(node.playedFrames).to.be.closeTo(800, 22);
    expect(await node.interrupt()).to.equal(0);
    expect((await failure(bench.createPlayerNode(context, { inputRate: 8000 }))).message).to.match(/closed/);
  },

  async 'a processor that fails tells the page, and rejects what waits'(bench) {
    const node = await bench.createPlayerNode(await bench.live(), { inputRate: 8000 });
    node.connect(node.context.destination);
    node.write(noise(80000));
    const [ending, event, usual] = [failure(node.end()), once(node, 'error'), once(node, 'processorerror')];
    // No call of the library's can make it fail, so go behind its back.
    node.port.postMessage(null);
    expect((await event).error).to.equal(await ending);
    expect((await usual).message).to.equal((await ending).message);
    expect((await ending).message).to.match(/^The audio processor failed: /);
  },

  async 'a failure fires error and processorerror once each, and nothing else'(bench) {
    const node = await bench.createPlayerNode(bench.offline(128), { inputRate: 8000 });
    const fired = [];
    const removed = () => fired.push('a listener that was removed');
    node.addEventListener('error', removed);
    node.removeEventListener('error', removed);
    for (const type of ['ended', 'underrun', 'error', 'processorerror']) {
      function note({ message, target }) {
        fired.push([type, message, target === node && this === node]);
      }
      node.addEventListener(type, note);
      node[`on${type}`] = note;
    }
    node.port.postMessage(null);
    const { message } = await failure(node.sync());
    expect(fired.sort()).to.eql(
      ['error', 'error', 'processorerror', 'processorerror'].map((type) => [type, message, true]),
    );
  },

  'assigning to a read-only member throws, in sloppy mode too': mainOnly(async (bench) => {
    const context = bench.offline(128);
    const capture = await bench.createCaptureNode(context, { outputRate: 8000 });
    const player = await bench.createPlayerNode(context, { inputRate: 8000 });
    const ofCapture = ['readable', 'outputRate', 'channels', 'chunkFrames', 'paused'];
    const ofPlayer = ['writable', 'inputRate', 'channels', 'playedFrames', 'bufferedTime', 'underruns'];
    const assign = new Function('object', 'name', 'object[name] = 7');
    for (const [object, names] of [
      [capture, [...ofCapture, 'kernel']],
      [player, [...ofPlayer, 'kernel']],
      [await bench.createRoundTripNode(context, { rate: 8000 }), ['latency', 'rate', 'kernel']],
      [await connectCapture(capture.createPort()), ofCapture],
      [await connectPlayer(player.createPort()), ofPlayer],
    ]) {
      for (const name of names) {
        expect(() => assign(object, name), name).to.throw(TypeError, `${name} is read-only`);
        expect(object[name]).not.to.equal(7);
      }
    }
    assign(player, 'prebuffer');
    expect(player.prebuffer).to.equal(7);
  }),

  'a context that closes while the worklet loads gives an AbortError': mainOnly(async (bench) => {
    for (const workletUrl of [undefined, '/worklet.js']) {
      for (const closesFirst of [false, true]) {
        const context = new bench.api.AudioContext();
        const closing = closesFirst && context.close();
        const making = failure(bench.createCaptureNode(context, { outputRate: 8000, workletUrl }));
        await (closing || context.close());
        const { name, message } = await making;
        expect(name, message).to.equal('AbortError');
      }
    }
  }),

  'a bad option is named, and the context still serves': mainOnly(async (bench) => {
    const context = bench.offline(128);
    const other = design({ inputRate: 8000, outputRate: 16000 });
    const cases = [
      ['Capture', {}, /outputRate must be/],
      ['Capture', { outputRate: 8000, format: 'S16' }, /format must be one of/],
      ['Capture', { outputRate: 8000, chunkFrames: 0 }, /chunkFrames/],
      ['Capture', { outputRate: 8000, channels: 2, channel: 1 }, /channel requires channels: 1/],
      ['Capture', { outputRate: 8000, dither: 'yes' }, /dither/],
      ['Capture', { outputRate: 8000, maxBuffered: Number.NaN }, /maxBuffered/],
      ['Capture', { outputRate: 8000, speedRange: [1, 2] }, /Unknown key 'speedRange'/],
      ['Capture', { plan: other }, /context's 48000 Hz/],
      ['Player', { inputRate: '8000' }, /inputRate must be/],
      ['Player', { inputRate: 8000, channels: 33 }, /channels must be an integer between 1 and 32/],
      ['Player', { inputRate: 8000, mode: 'Live' }, /mode/],
      ['Player', { inputRate: 8000, targetLatency: 0.1 }, /needs mode: 'live'/],
      ['Player', { inputRate: 8000, mode: 'live', targetLatency: 100 }, /targetLatency/],
      ['Player', { inputRate: 8000, mode: 'live', speedRange: [1, 2] }, /'live' and speedRange are mutually exclusive/],
      ['Player', { inputRate: 8000, highWaterMark: -1 }, /highWaterMark/],
      ['Player', { inputRate: 8000, workletUrl: 7 }, /workletUrl/],
      ['Player', { plan: other }, /context's 48000 Hz/],
      ['RoundTrip', undefined, /options must be an object/],
      ['RoundTrip', { rate: 1 }, /rate must be within a ratio of 1024/],
      ['RoundTrip', { rate: 8000, kernel: 'gpu' }, /kernel/],
      ['RoundTrip', { rate: 8000, minLatency: 11 }, /minLatency/],
      ['RoundTrip', { plan: { ...other, stages: [] } }, /plan.stages/],
    ];
    for (const [kind, options, message] of cases) {
      const error = await failure(bench[`create${kind}Node`](context, options));
      expect(error.name).to.be.oneOf(['TypeError', 'RangeError']);
      expect(error.message).to.match(message);
    }
    const node = await bench.createRoundTripNode(context, { rate: 8000 });
    expect((await failure(node.setFilter({ qualty: 'best' }))).message).to.match(/Unknown key 'qualty'/);
    await node.sync();
  }),
};
