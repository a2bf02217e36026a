import { expect } from 'chai';
import { failure, once, pass, together, until } from '../../support/page/bench.js';
import {
  concat,
  decibels,
  distance,
  fitTone,
  level,
  noise,
  peak,
  roughness,
  tone,
  trim,
} from '../../support/signals.js';
import { mainOnly } from './tags.js';

const FROM_SPEECH = { inputRate: 24000, outputRate: 48000 };

/** Renders what `feed` gives a player. Returns the channels, with the player as `player`. */
async function playOffline(bench, frames, options, feed) {
  const context = bench.offline(frames, 48000, options.channels);
  const player = await bench.createPlayerNode(context, { inputRate: 24000, ...options });
  player.connect(context.destination);
  const ended = feed(player);
  await player.sync();
  const planes = await bench.render(context);
  await ended;
  return Object.assign(planes, { player });
}

async function playLive(bench, options) {
  const player = await bench.createPlayerNode(await bench.live(), { inputRate: 24000, ...options });
  const events = [];
  player.addEventListener('underrun', ({ type }) => events.push(type));
  player.onended = ({ type }) => events.push(type);
  return { player, events, take: await bench.record(player) };
}

export const player = {
  async 'plays 16-bit bytes in odd chunks at odd offsets as one write, and leaves them alone'(bench) {
    const samples = Int16Array.from(noise(9600), (value) => value * 60000);
    const bytes = concat([new Uint8Array(1), new Uint8Array(samples.buffer)]).subarray(1);
    const heard = await playOffline(bench, 9600, { format: 's16', channels: 2 }, (node) => {
      for (let at = 0, i = 0; at < bytes.length; at += [4063, 1697][i++ % 2])
        node.write(bytes.subarray(at, at + [4063, 1697][i % 2]));
      return node.end();
    });
    for (const c of [0, 1]) {
      const channel = Float32Array.from(
        samples.filter((_, n) => n % 2 === c),
        (value) => value / 32768,
      );
      expect(distance(heard[c], bench.resample(channel, FROM_SPEECH))).to.equal(0);
    }
    expect(bytes.length).to.equal(19200);
  },

  async 'plays all of 60 s written at once, and reports its place'(bench) {
    const input = noise(60 * 24000);
    const heard = await playOffline(bench, 60 * 48000, {}, (node) => {
      node.write([input]);
      expect(node.bufferedTime).to.equal(60);
      return node.end();
    });
    expect(distance(heard[0], bench.resample(input, FROM_SPEECH))).to.equal(0);
    expect([heard.player.playedFrames, heard.player.bufferedTime]).to.eql([input.length, 0]);
  },

  async 'plays an 8 kHz stream and then a 16 kHz one, short as they are under a prebuffer'(bench) {
    const inputs = [noise(400, 1), noise(800, 2)];
    const [heard] = await playOffline(bench, 4800, { prebuffer: 0.2 }, (node) => {
      const ends = inputs.map((input) => {
        node.setInputRate(20 * input.length);
        node.write(input);
        expect(() => node.setInputRate(44100)).to.throw(/only between streams/);
        return node.end();
      });
      return Promise.all(ends);
    });
    const expected = inputs.map((input) => bench.resample(input, { inputRate: 20 * input.length, outputRate: 48000 }));
    expect(distance(heard, concat(expected))).to.equal(0);
  },

  'follows playbackRate, with no alias and no click': mainOnly(async (bench) => {
    const options = { inputRate: 48000, speedRange: [0.125, 8] };
    const atSpeed = (frequency, automate) =>
      playOffline(bench, 24000, options, (node) => {
        automate(node.playbackRate);
        node.write(tone(frequency, 48000, 96000));
      });
    const double = (rate) => rate.setValueAtTime(2, 0);
    expect(
      distance((await atSpeed(1000, double))[0].subarray(300), tone(2000, 48000, 24000).subarray(300)),
    ).to.be.below(2e-6);
    expect(decibels(level((await atSpeed(15000, double))[0].subarray(300)))).to.be.below(-125);
    const [swept] = await atSpeed(200, (rate) =>
      rate.setValueAtTime(1, 0).linearRampToValueAtTime(0.2, 0.2).linearRampToValueAtTime(1, 0.4),
    );
    expect(roughness(swept.subarray(300), 0, 48000)).to.be.below(0.0007);
    expect(roughness(swept.subarray(9600, 10100), 0, 48000)).to.be.below(0.0001);
  }),

  async 'refuses a bad chunk or a full queue, and carries on'(bench) {
    const input = noise(2400);
    const [heard] = await playOffline(bench, 4800, { maxBuffered: 0.15 }, (node) => {
      node.write(input.subarray(0, 1200));
      expect(() => node.write(new Uint8Array(8))).to.throw(TypeError, /format is required/);
      expect(() => node.write(new Float32Array(2401))).to.throw(RangeError, /maxBuffered is 0.15/);
      expect(() => Object.assign(node, { prebuffer: -1 })).to.throw(RangeError, /prebuffer/);
      node.write(input.subarray(1200));
      return node.end();
    });
    expect(distance(heard, bench.resample(input, FROM_SPEECH))).to.equal(0);
  },

  async 'fades around a stall, loses no frame, and ends once'(bench) {
    const { player: node, events, take } = await playLive(bench);
    const input = tone(440, 24000, 9600, { phase: 1 });
    const track = node.open();
    track.write(input.subarray(0, 4800));
    await once(node, 'underrun');
    await pass(node.context, 0.3);
    const [ending] = await together(node, () => {
      track.write(input.subarray(4800));
      return [track.end()];
    });
    await ending;
    const heard = trim(await take());
    expect([events, node.underruns]).to.eql([['underrun', 'ended'], 1]);
    expect(heard.filter(Boolean).length).to.equal(19200);
    expect(roughness(heard.subarray(400, -400), 440, 48000)).to.be.below(0.001);
  },

  async 'waits for its prebuffer, which can be set'(bench) {
    const { player: node, take } = await playLive(bench, { prebuffer: 0.5 });
    node.write(noise(4800));
    expect(peak(await take())).to.equal(0);
    node.prebuffer = 0.1;
    await until(() => node.playedFrames > 0);
    expect(peak(await take())).to.be.above(0.1);
  },

  async 'says what was played when interrupted, and leaves no stale sample or byte'(bench) {
    const { player: node, events, take } = await playLive(bench, { format: 's16' });
    node.write(new Int16Array(48000).fill(8192));
    node.write(new Uint8Array(1));
    await until(() => node.playedFrames > 2400);
    const [interrupted, ending] = await together(node, () => {
      const interrupted = node.interrupt();
      node.write(new Int16Array(2400).fill(-16384));
      return [interrupted, node.end()];
    });
    await ending;
    const heard = trim(await take());
    expect(heard.length - 4800 - 120).to.equal(2 * (await interrupted));
    expect(distance(heard.subarray(-4800), bench.resample(new Float32Array(2400).fill(-0.5), FROM_SPEECH))).to.equal(0);
    expect(events).to.eql(['ended']);
  },

  'plays a piped stream with backpressure, through a change of filter, and again after an interruption': mainOnly(
    async (bench) => {
      const {
        player: node,
        events,
        take,
      } = await playLive(bench, { format: 'f32', highWaterMark: 1, prebuffer: 0.9, method: 'linear' });
      let most = 0;
      let cancelled;
      const body = (chunks) =>
        new ReadableStream({
          pull(controller) {
            most = Math.max(most, node.bufferedTime);
            if (chunks-- === 0) controller.close();
            else controller.enqueue(new Uint8Array(tone(5000, 24000, 1200, { phase: 1 }).buffer));
          },
          cancel(reason) {
            cancelled = reason;
          },
        });
      const piping = body(36).pipeTo(node.writable);
      await until(() => node.playedFrames > 4800);
      await node.setFilter({ quality: 'high' });
      await piping;
      const heard = trim(await take());
      expect([heard.length, events]).to.eql([86400, ['ended']]);
      expect(most).to.be.below(1.1);
      expect(decibels(fitTone(heard, 5000, 48000, 0, 4800).rest)).to.be.above(-30);
      expect(decibels(fitTone(heard, 5000, 48000, 74400, 85400).rest)).to.be.below(-125);

      const endless = failure(body(-1).pipeTo(node.writable));
      await until(() => node.bufferedTime > 1);
      await node.interrupt();
      expect([(await endless).name, cancelled.name, node.bufferedTime]).to.eql(['AbortError', 'AbortError', 0]);
      await body(1).pipeTo(node.writable);
      expect(events).to.eql(['ended', 'ended']);
    },
  ),

  // With no steady feed, which a busy machine would upset. `flood` in loading.js has one, on a scripted clock.
  'in live mode, skips a flood and comes back to its target': mainOnly(async (bench) => {
    const { player: node } = await playLive(bench, { mode: 'live', targetLatency: 0.3 });
    await together(node, () => {
      for (let i = 0; i < 15; i++) node.write(tone(500, 24000, 480));
      node.write(tone(500, 24000, 48000));
    });
    await until(() => node.playedFrames > 2400);
    await node.context.suspend();
    await node.sync();
    const { playedFrames } = node;
    node.write(tone(500, 24000, 480));
    await node.sync();
    await node.context.resume();
    await node.end();
    expect((playedFrames + node.droppedFrames) / 24000).to.be.closeTo(2, 0.12);
    expect((node.playedFrames - playedFrames) / 24000).to.be.closeTo(0.3, 0.12);
  }),
};
