import { expect } from 'chai';
import { failure, once, sleep, together, until, whileSuspended } from '../../support/page/bench.js';
import { concat, distance, fitTone, noise, peak, roughness, tone, trim } from '../../support/signals.js';
import { mainOnly } from './tags.js';

const from = (bench, inputRate, samples) => bench.resample(samples, { inputRate, outputRate: 48000 });

async function openLive(bench, options) {
  const player = await bench.createPlayerNode(await bench.live(), { inputRate: 24000, ...options });
  return { player, take: await bench.record(player) };
}

export const tracks = {
  async 'play every kind of source in order, as one stream'(bench) {
    const { player, take } = await openLive(bench, { inputRate: undefined });
    const wave = tone(440, 24000, 14400, { phase: 1 });
    const part = (i) => wave.slice(2400 * i, 2400 * (i + 1));
    const buffer = player.context.createBuffer(2, 2400, 24000);
    for (const c of [0, 1]) buffer.copyToChannel(part(0), c);
    const raw = { format: 'f32', inputRate: 24000 };
    const data = { format: 'f32', sampleRate: 24000, numberOfFrames: 2400, numberOfChannels: 1, timestamp: 0 };
    async function* frames() {
      // WebKitGTK crashes in AudioData's copyTo, with or without this library.
      yield /Chrome|Firefox/.test(navigator.userAgent) ? new AudioData({ ...data, data: part(4) }) : part(4);
    }
    let started = 0;
    player.onstarted = () => started++;
    player.pause();
    const all = [
      player.play(buffer),
      player.play(fetch('/second-part.wav').then((response) => response.blob())),
      player.play(
        sleep(0.02).then(() => new Response(part(2))),
        raw,
      ),
      player.play(new Blob([part(3)]).stream(), raw),
      player.play(frames(), raw),
      player.open(raw),
    ];
    all[5].write(part(5));
    all[5].end();
    await until(() => player.bufferedTime > 0.599);
    player.resume();
    expect(await Promise.all(all.map(({ finished }) => finished))).to.eql(
      Array(6).fill({ complete: true, playedFrames: 2400 }),
    );
    expect(distance(trim(await take()), from(bench, 24000, wave))).to.equal(0);
    expect((await all[5].started) - (await all[0].started)).to.be.closeTo(0.5, 1e-9);
    expect(started).to.equal(6);
  },

  async 'keep a stereo AudioBuffer in stereo'(bench) {
    const context = bench.offline(4800, 48000, 2);
    const player = await bench.createPlayerNode(context, {});
    player.connect(context.destination);
    const planes = [noise(2400, 1), noise(2400, 2)];
    const buffer = context.createBuffer(2, 2400, 24000);
    for (const [index, plane] of planes.entries()) buffer.copyToChannel(plane, index);
    player.play(buffer);
    const output = await bench.render(context);
    expect(output.map((plane, index) => distance(plane, from(bench, 24000, planes[index])))).to.eql([0, 0]);
  },

  async 'with ids take Blobs, need no end, and are cut short with an exact count'(bench) {
    const { player, take } = await openLive(bench, { format: 'f32', prebuffer: 0.3 });
    const states = [];
    player.onstatechange = () => states.push(player.state);
    const short = noise(2400);
    await whileSuspended(player.context, () => {
      for (const part of [short.subarray(0, 1000), short.subarray(1000)]) player.track(1).write(new Blob([part]));
      return until(() => player.bufferedTime > 0.099);
    });
    await until(() => states.includes('idle'));
    expect(distance(trim(await take()).subarray(0, -240), from(bench, 24000, short).subarray(0, -240))).to.equal(0);
    player.track(2).write(new Float32Array(720000).fill(0.25));
    await until(() => player.track(2).playedFrames > 2400);
    const cut = player.current;
    await player.interrupt();
    for (const id of [1, 2]) player.track(id).write(new Float32Array(24000).fill(0.25));
    await player.sync();
    const heard = trim(trim(await take()).subarray(4800));
    expect([cut.id, heard.length]).to.eql([2, 2 * cut.playedFrames + 120]);
    expect(states).to.eql(['waiting', 'playing', 'idle', 'waiting', 'playing', 'idle']);
  },

  async 'play on unheard when the node after the player is disconnected'(bench) {
    const context = await bench.live();
    const player = await bench.createPlayerNode(context, { inputRate: 24000 });
    const gain = context.createGain();
    player.connect(gain).connect(context.destination);
    const track = player.play(noise(12000));
    await track.started;
    gain.disconnect();
    expect(await track.finished).to.eql({ complete: true, playedFrames: 12000 });
  },

  async 'start at their time offline, and finish as incomplete if the render stops short'(bench) {
    const context = bench.offline(9600);
    const player = await bench.createPlayerNode(context, { inputRate: 24000, format: 's16' });
    player.connect(context.destination);
    const silence = await (await fetch('/silence.wav')).arrayBuffer();
    const all = [player.play(silence), player.play([noise(24000)], { at: 0.1 }), player.open()];
    await player.sync();
    const [heard] = await bench.render(context);
    expect(
      distance(heard, concat([new Float32Array(4800), from(bench, 24000, noise(24000)).subarray(0, 4800)])),
    ).to.equal(0);
    expect(await Promise.all(all.map(({ started }) => started))).to.eql([0, 0.1, undefined]);
    expect((await Promise.all(all.map(({ finished }) => finished))).map(({ playedFrames }) => playedFrames)).to.eql([
      400, 2400, 0,
    ]);
  },

  async 'load a response and a Blob before an offline render that starts at once'(bench) {
    const expected = from(bench, 24000, tone(440, 24000, 4800, { phase: 1 }).subarray(2400));
    const blob = await (await fetch('/second-part.wav')).blob();
    for (const createSource of [() => fetch('/second-part.wav'), () => blob]) {
      const context = bench.offline(4800);
      const player = await bench.createPlayerNode(context);
      player.connect(context.destination);
      player.play(createSource());
      const [output] = await bench.render(context);
      expect(distance(output, expected)).to.equal(0);
    }
  },

  async 'play an opening that the format sniffer holds in an offline render, with no end'(bench) {
    // In µ-law these first bytes are also a valid MP3 frame header, and the rest are a constant level.
    const bytes = new Uint8Array(2000).fill(0xe7);
    bytes.set([0xff, 0xf8, 0xf6, 0xf4, 0xfb]);
    for (const getTarget of [(player) => player, (player) => player.track('reply')]) {
      const context = bench.offline(9600);
      const player = await bench.createPlayerNode(context, { inputRate: 8000, format: 'mulaw' });
      player.connect(context.destination);
      getTarget(player).write(bytes);
      const [output] = await bench.render(context);
      expect(distance(output.subarray(1200), new Float32Array(8400).fill(260 / 32768))).to.be.below(1e-6);
    }
  },

  async 'stop on a signal, fail alone, and let the next play'(bench) {
    const { player, take } = await openLive(bench);
    const controller = new AbortController();
    const cut = player.play(new Response(new Float32Array(720000).fill(0.25)), {
      format: 'f32',
      signal: controller.signal,
    });
    const refused = failure(player.play(new Blob(['OggS\0\x02', new Uint8Array(99)])).finished);
    const next = player.play(noise(2400));
    await Promise.all([refused, until(() => cut.playedFrames > 2400)]);
    controller.abort();
    await next.finished;
    const { complete, playedFrames } = await cut.finished;
    const heard = trim(await take());
    expect([complete, heard.length]).to.eql([false, 2 * playedFrames + 120 + 4800]);
    expect(distance(heard.subarray(-4800), from(bench, 24000, noise(2400)))).to.equal(0);
    expect((await refused).message).to.match(/Ogg/);
  },

  async 'pause with no click and no frame lost, while a capture runs on'(bench) {
    const { player, take } = await openLive(bench);
    const capture = await bench.createCaptureNode(player.context, { outputRate: 16000 });
    const track = player.play(tone(440, 24000, 24000, { phase: 1 }));
    await until(() => track.playedFrames > 1200);
    player.pause();
    await player.sync();
    const pausedAt = player.context.currentTime;
    for await (const chunk of capture) if (capture.timeOf(chunk) > pausedAt + 0.15) break;
    expect(track.playedFrames).to.be.below(24000);
    player.resume();
    await track.finished;
    const heard = trim(await take());
    expect([heard.filter(Boolean).length, player.underruns]).to.eql([48000, 0]);
    expect(heard.length).to.be.above(48000 + 2400);
    expect(roughness(heard.subarray(400, -400), 440, 48000)).to.be.below(0.001);
  },

  async 'an aborted writer stops at once, and drops nothing written after'(bench) {
    const { player, take } = await openLive(bench);
    const writer = player.writable.getWriter();
    const held = failure(writer.write(new Float32Array(96000).fill(0.25)));
    await until(() => player.playedFrames > 0);
    const [aborting, ending] = await together(player, () => {
      const aborting = writer.abort();
      player.write(noise(2400));
      return [aborting, player.end()];
    });
    expect(await ending).to.equal(true);
    await aborting;
    expect((await held).name).to.equal('AbortError');
    expect(distance(trim(await take()).subarray(-4800), from(bench, 24000, noise(2400)))).to.equal(0);
  },

  'take an assigned speed, and play on when NaN is fed into it': mainOnly(async (bench) => {
    const context = bench.offline(9600);
    const player = await bench.createPlayerNode(context, { inputRate: 24000, speedRange: [0.5, 2] });
    player.connect(context.destination);
    player.playbackRate = 1.5;
    bench.source(context, [new Float32Array(1280).fill(Number.NaN)], { at: 0.1 }).connect(player.playbackRate);
    player.play(tone(400, 24000, 24000));
    await player.sync();
    const [heard] = await bench.render(context);
    expect(fitTone(heard, 600, 48000, 500, 4500).gain).to.be.closeTo(1, 0.001);
    expect(fitTone(heard, 600, 48000, 7000).gain).to.be.closeTo(1, 0.001);
  }),

  'from a Worker share one state with the page': mainOnly(async (bench) => {
    const { player, take } = await openLive(bench);
    const worker = new Worker('/track-worker.js', { type: 'module' });
    const port = player.createPort();
    player.prebuffer = 3;
    worker.postMessage(port, [port]);
    await once(player, 'started');
    player.pause();
    const told = once(worker, 'message');
    await player.interrupt();
    expect((await told).data).to.eql({
      complete: false,
      cancelled: true,
      piped: 'AbortError',
      paused: true,
      prebuffer: 3,
    });
    worker.terminate();
    player.resume();
    expect(peak((await take()).subarray(-1280))).to.equal(0);
  }),
};
