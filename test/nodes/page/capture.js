import { expect } from 'chai';
import { design } from 'polyphase-resampler';
import { failure, once, pass, readAll, samplesOf, sleep, until, whileSuspended } from '../../support/page/bench.js';
import { concat, distance, noise, peak, roughness, tone, trim } from '../../support/signals.js';
import { mainOnly } from './tags.js';

const TO_SPEECH = { inputRate: 48000, outputRate: 16000 };

async function captureOffline(bench, planes, options, at = 0) {
  const context = bench.offline(planes[0].length + at * 48000);
  const capture = await bench.createCaptureNode(context, { outputRate: 16000, ...options });
  bench.source(context, planes, { at }).connect(capture);
  await bench.render(context);
  await capture.end();
  return capture;
}

export const capture = {
  async 'gives fixed, interleaved 16-bit chunks, each with its time, and counts clips'(bench) {
    const planes = [noise(10000), tone(100, 48000, 10000, { amplitude: 1.2 })];
    const node = await captureOffline(bench, planes, { format: 's16', channels: 2, chunkFrames: 1000 });
    const chunks = await readAll(node);
    expect(node).to.be.instanceOf(bench.api.AudioWorkletNode);
    expect(chunks.map((chunk) => [chunk.constructor, chunk.length, node.timeOf(chunk)])).to.eql(
      [2000, 2000, 2000, 668].map((length, i) => [Int16Array, length, i / 16]),
    );
    const exact = bench.resample(planes, TO_SPEECH);
    const expected = Array.from({ length: 6668 }, (_, n) =>
      Math.max(-32768, Math.min(32767, exact[n % 2][n >> 1] * 32768)),
    );
    expect(distance(concat(chunks), expected)).to.be.at.most(0.5);
    expect(node.clips).to.be.closeTo(exact[1].filter((value) => Math.abs(value) > 1).length, 2);
  },

  async 'keeps a voice that is on the second channel only, mixed or picked'(bench) {
    const planes = [new Float32Array(4800), noise(4800)];
    const voice = bench.resample(planes[1], TO_SPEECH);
    expect(
      distance(
        await samplesOf(await captureOffline(bench, planes, {})),
        voice.map((value) => value / 2),
      ),
    ).to.equal(0);
    expect(distance(await samplesOf(await captureOffline(bench, planes, { channel: 1 })), voice)).to.equal(0);
  },

  'holds the timeline before its source starts, and takes a plan': mainOnly(async (bench) => {
    const input = noise(4800);
    const node = await captureOffline(bench, [input], { outputRate: undefined, plan: design(TO_SPEECH) }, 0.08);
    expect(
      distance(await samplesOf(node), bench.resample(concat([new Float32Array(3840), input]), TO_SPEECH)),
    ).to.equal(0);
  }),

  'loses nothing to a stalled main thread or a change of filter, and is silent while disconnected': mainOnly(
    async (bench) => {
      const context = await bench.live();
      const node = await bench.createCaptureNode(context, { outputRate: 16000, quality: 'fast' });
      const source = bench.source(context, [tone(200, 48000, 48000)], { loop: true });
      source.connect(node);
      const reading = readAll(node);
      await pass(context, 0.4);
      for (const start = performance.now(); performance.now() < start + 400;);
      await node.setFilter({ quality: 'best' });
      await pass(context, 0.2);
      // Each step takes effect between two readings of the clock, which a busy machine moves apart.
      const timed = async (step) => {
        const from = context.currentTime;
        await step();
        return { from, to: context.currentTime };
      };
      const gap = await timed(() => Promise.all([source.disconnect(), node.sync()]));
      await pass(context, 0.3);
      source.connect(node);
      await node.sync();
      await pass(context, 0.2);
      const end = await timed(() => node.end());
      const chunks = await reading;
      const samples = concat(chunks);
      const at = (time) => Math.round((time - node.timeOf(chunks[0])) * 16000);
      expect(samples.length).to.be.within(at(end.from) - 1600, at(end.to) + 1600);
      const before = trim(samples.subarray(0, at(gap.from - 0.1))).subarray(800);
      expect(before.length).to.be.above(6400);
      expect(roughness(before, 200, 16000)).to.be.below(1e-4);
      expect(peak(samples.subarray(at(gap.to + 0.1), at(gap.to + 0.2)))).to.equal(0);
      expect(peak(samples.subarray(-800))).to.be.above(0.9);
    },
  ),

  async 'stops with an error when too much goes unread, and still gives what it holds'(bench) {
    const context = bench.offline(48000);
    const node = await bench.createCaptureNode(context, { outputRate: 16000, maxBuffered: 0.5 });
    const event = once(node, 'error');
    await bench.render(context);
    expect((await event).message).to.match(/maxBuffered, 0.5 seconds/);
    let frames = 0;
    const reading = async () => {
      for await (const chunk of node) frames += chunk.length;
    };
    expect(await failure(reading())).to.be.instanceOf(RangeError);
    expect(frames).to.equal(8320);
    await node.sync();
  },

  async 'ends when its loop is left, and rejects a waiting read when disposed of'(bench) {
    const context = await bench.live();
    const [left, disposed] = await Promise.all(
      [1, 2].map(() => bench.createCaptureNode(context, { outputRate: 8000 })),
    );
    for await (const chunk of left) if (chunk.length === 160) break;
    await left.end();
    const reading = readAll(disposed);
    disposed.dispose();
    expect((await failure(reading)).name).to.equal('AbortError');
  },

  async 'gives every frame and its true time when its output leads nowhere'(bench) {
    const input = noise(9600);
    const context = bench.offline(9600);
    const node = await bench.createCaptureNode(context, { outputRate: 16000 });
    node.connect(context.destination);
    node.disconnect();
    const gain = context.createGain();
    expect(bench.source(context, [input]).connect(node).connect(gain)).to.equal(gain);
    expect(peak((await bench.render(context))[0])).to.equal(0);
    await node.end();
    const chunks = await readAll(node);
    expect(chunks.map((chunk) => node.timeOf(chunk))).to.eql(Array.from({ length: 10 }, (_, i) => i / 50));
    expect(distance(concat(chunks), bench.resample(input, TO_SPEECH))).to.equal(0);
  },

  async 'gives nothing while paused, keeps true times, and loses nothing between two loops'(bench) {
    const context = await bench.live();
    const node = await bench.createCaptureNode(context, { outputRate: 16000 });
    // A ramp of one unit a second, so that each sample tells its own time.
    let at;
    await whileSuspended(context, () => {
      at = Math.ceil(context.currentTime * 10 + 1) / 10;
      bench.source(context, [Float32Array.from({ length: 480000 }, (_, n) => n / 48000)], { at }).connect(node);
    });
    const chunks = [];
    for await (const chunk of node.values({ preventCancel: true })) {
      if (node.timeOf(chunk) < at) continue;
      chunks.push(chunk);
      break;
    }
    await sleep(0.05);
    node.pause();
    expect(node.paused).to.equal(true);
    await node.sync();
    const pausedAt = context.currentTime;
    await until(() => context.currentTime > pausedAt + 0.2);
    node.resume();
    let resumed = 0;
    for await (const chunk of node) {
      chunks.push(chunk);
      if (node.timeOf(chunk) > pausedAt + 0.1 && ++resumed === 3) break;
    }
    const gaps = chunks
      .slice(1)
      .map((chunk, i) => node.timeOf(chunk) - node.timeOf(chunks[i]) - chunks[i].length / 16000);
    expect(gaps.filter((gap) => Math.abs(gap) > 1e-9)).to.have.length(1);
    expect(Math.max(...gaps)).to.be.above(0.15);
    expect(chunks.at(-1)[0]).to.be.closeTo(node.timeOf(chunks.at(-1)) - at, 0.001);
  },
};
