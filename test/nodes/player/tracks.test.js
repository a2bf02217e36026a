// Tracks, from the page and from a Worker, on the simulated clock.
import { getEventListeners } from 'node:events';
import { design, resample } from 'polyphase-resampler';
import { describe, expect, onTestFinished, test } from 'vitest';
import { IS_LITE, inMain, mainTest, SIDES } from '../../support/entry.js';
import { deliver, settle, settled, watch } from '../../support/fake-audio.js';
import { openPlayer } from '../../support/player.js';
import { concat, decibels, distance, fitTone, noise, peak, roughness, tone, trim } from '../../support/signals.js';
import { bytesOf } from '../../support/streams.js';
import { encodeWav } from '../../support/wav.js';

const from = (inputRate, samples) => resample(samples, { inputRate, outputRate: 48000 });
const steady = (frames, value = 0.5) => new Float32Array(frames).fill(value);

/** A stream that the test feeds by hand. */
function manual() {
  const source = {};
  source.stream = new ReadableStream({
    start(controller) {
      source.controller = controller;
    },
    cancel(reason) {
      source.cancelled = reason;
    },
  });
  return source;
}

/** An endless stream of 20 ms chunks, which counts the frames that have been read. */
function endless(frames = 480) {
  const source = { frames: 0 };
  const pull = (controller) => {
    source.frames += frames;
    controller.enqueue(steady(frames));
  };
  const cancel = (reason) => {
    source.cancelled = reason;
  };
  source.stream = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  return source;
}

/** Mono. As with WebCodecs' own, closing it takes away its format and its samples. */
class FakeAudioData {
  [Symbol.toStringTag] = 'AudioData';
  format = 'f32-planar';
  numberOfChannels = 1;

  constructor(samples, sampleRate = 24000) {
    Object.assign(this, { samples, sampleRate, numberOfFrames: samples.length });
  }

  copyTo(destination) {
    destination.set(this.samples);
  }

  close() {
    Object.assign(this, { format: null, samples: null });
  }
}

describe.each(SIDES)('from %s', (where) => {
  const open = (options) => openPlayer(where, { format: 'f32', ...options });

  describe('play', () => {
    const input = noise(2400);
    const bytes = () => new Uint8Array(bytesOf(input));
    const audioBuffer = { sampleRate: 24000, numberOfChannels: 1, length: 2400, getChannelData: () => input };
    async function* generate() {
      for (let at = 0; at < 9600; at += 777) yield bytes().subarray(at, at + 777);
    }

    test.each([
      ['samples', () => input],
      ['planes', () => [input]],
      ['an AudioBuffer', () => audioBuffer],
      ['a Blob', () => new Blob([bytes()])],
      ['a Response', () => new Response(bytes())],
      ['a ReadableStream', () => ReadableStream.from(generate())],
      ['an async iterable', generate],
      ['a promise', async () => new Response(bytes())],
    ])('takes %s', async (_, source) => {
      const { player, events, hear } = await open();
      const track = player.play(source());
      for (let i = 0; i < 10; i++) await settle();
      expect(distance(trim(await hear(0.2)), from(24000, input))).toBe(0);
      expect(await track.finished).toEqual({ complete: true, playedFrames: 2400 });
      expect([await track.started, track.currentTime, track.inputRate]).toEqual([0, 0.1, 24000]);
      expect(events).toEqual(['started', 'ended']);
    });

    test('closes each AudioData that it takes from a stream, even a bad one, and none that it is handed', async () => {
      const { player, hear } = await open();
      const streamed = [new FakeAudioData(input.subarray(0, 1000)), new FakeAudioData(input.subarray(1000))];
      const [bad, handed] = [new FakeAudioData(input, -1), new FakeAudioData(input)];
      player.play(ReadableStream.from(streamed));
      expect(distance(trim(await hear(0.2)), trim(from(24000, input)))).toBe(0);
      const failed = watch(player.play(ReadableStream.from([bad])).finished);
      player.play(handed);
      await hear(0.2);
      expect(failed.error.message).toMatch(/sampleRate/);
      expect([...streamed, bad, handed].map(({ format }) => format)).toEqual([null, null, null, 'f32-planar']);
    });

    test('reads no faster than it plays', async () => {
      const { player, hear } = await open({ highWaterMark: 0.2 });
      const source = endless();
      const track = player.play(source.stream);
      await hear(1);
      expect((source.frames - track.playedFrames) / 24000).toBeCloseTo(0.22, 1);
      expect(player.underruns).toBe(0);
    });

    test('rejects a bad source or option synchronously, and queues nothing', async () => {
      const { player, hear } = await open();
      expect(() => player.play('/speech.wav')).toThrow(/pass fetch\(url\)/);
      expect(() => player.play(input, { rate: 8000 })).toThrow(/Unknown key 'rate'/);
      expect(() => player.open({ at: Number.NaN })).toThrow(/at must be/);
      expect(() => player.open({ signal: new AbortController() })).toThrow(/signal must be/);
      expect(() => player.open({ inputRate: 1 })).toThrow(/ratio/);
      player.play(input);
      expect(peak(await hear(0.01))).toBeGreaterThan(0);
    });

    test.each([
      ['a response that is not ok', () => new Response('No', { status: 503 }), /not ok: 503/],
      ['a request that fails', () => Promise.reject(new TypeError('offline')), /offline/],
      ['a promise of no source', async () => 7, /source must be/],
      ['a stream of text', () => ReadableStream.from(['UklGRg==']), /chunk must be/],
      ['an MP3', () => new Blob(['ID3\x04\0\0\0\0\0\0', new Uint8Array(999)]), /ID3|MP3/],
      ['a page of HTML', () => new Response('<!doctype html>', { headers: { 'content-type': 'text/html' } }), /HTML/],
      ['a WAV that ends in its header', () => encodeWav([input], 8000).subarray(0, 30), /WAV/],
      ['a WAV at a rate out of reach', () => encodeWav([input], 3), /minInputRate is 3000/],
    ])('%s fails its own track, and the next plays', async (_, source, message) => {
      const { player, hear } = await open();
      const bad = player.play(source());
      const outcome = watch(bad.finished);
      player.play(input);
      expect(distance(trim(await hear(0.2)), from(24000, input))).toBe(0);
      expect(outcome.error.message).toMatch(message);
      expect(await bad.started).toBeUndefined();
    });

    test('a failure is an unhandled rejection only if nobody has asked for it by its turn', async () => {
      const { player, hear } = await open();
      const unhandled = [];
      const note = ({ message }) => unhandled.push(message);
      process.on('unhandledRejection', note);
      onTestFinished(() => process.off('unhandledRejection', note));
      const tracks = [input, Promise.reject(new Error('awaited')), Promise.reject(new Error('ignored'))].map((source) =>
        player.play(source),
      );
      const inOrder = watch(tracks[0].finished.then(() => tracks[1].finished));
      await hear(0.2);
      await expect.poll(() => unhandled).toEqual(['ignored']);
      expect(inOrder.error.message).toBe('awaited');
    });

    test('a source that breaks off plays what came, fades it out, and then rejects', async () => {
      const { player, events, hear } = await open();
      const { stream, controller } = manual();
      const track = player.play(stream);
      const outcome = watch(track.finished);
      controller.enqueue(tone(100, 24000, 2460));
      await settle();
      controller.error(new Error('dropped'));
      const heard = await hear(0.2);
      expect([outcome.error.message, track.playedFrames, events]).toEqual(['dropped', 2460, ['started']]);
      expect(roughness(heard.subarray(200), 100, 48000)).toBeLessThan(0.001);
    });
  });

  describe('order', () => {
    const wave = tone(440, 24000, 21600, { phase: 1 });
    const parts = [0, 1, 2].map((i) => wave.subarray(7200 * i, 7200 * (i + 1)));

    test('three sentences that answer out of order play in order, as one stream', async () => {
      const { player, hear } = await open({ prebuffer: 0.1 });
      const answers = [];
      const tracks = parts.map((part) => player.play(new Promise((resolve) => answers.push(() => resolve(part)))));
      for (const i of [2, 0, 1]) {
        answers[i]();
        await settle();
      }
      expect(distance(trim(await hear(1)), from(24000, wave))).toBe(0);
      expect(await Promise.all(tracks.map(({ started }) => started))).toEqual([0, 0.3, 0.6]);
    });

    test('write(a); end(); write(b) is as one write, even if b is short of the prebuffer and 0.1 s early', async () => {
      const { context, player, hear } = await open({ prebuffer: 0.2 });
      player.write(parts[0]);
      const first = player.end();
      await context.run(0.2);
      player.write(wave.subarray(7200, 9600));
      await context.run(0.15);
      player.write(wave.subarray(9600));
      const second = player.end();
      expect(distance(trim(await hear(0.6)), from(24000, wave))).toBe(0);
      expect([await first, await second]).toEqual([true, true]);
    });

    test('a track with too little to join does not hold back the end of the one before', async () => {
      const { player, hear } = await open();
      const first = watch(player.play(parts[0]).finished);
      player.open().write(steady(10));
      expect(distance(trim(await hear(0.4)), from(24000, parts[0]))).toBe(0);
      expect(first.value.complete).toBe(true);
    });

    test('each track has its own rate, format and channels, and a WAV header overrides them for itself alone', async () => {
      const { player, hear } = await open({ inputRate: undefined });
      const [a, b] = [noise(800, 1), noise(1600, 2)];
      expect(() => player.write(a)).toThrow(/inputRate/);
      player.play([a, a], { inputRate: 8000, channels: 2 });
      const wav = player.play(encodeWav([b], 16000), { inputRate: 8000, format: 'mulaw' });
      player.play(new Int16Array(441).fill(16384), { inputRate: 44100, format: 's16' });
      const expected = concat([from(8000, a), from(16000, b), from(44100, steady(441))]);
      expect(distance(trim(await hear(0.3)), expected)).toBe(0);
      expect([wav.inputRate, player.inputRate]).toEqual([16000, 0]);
    });

    test('more rates than the processor keeps can come and go', async () => {
      const { player, hear } = await open(IS_LITE ? {} : { method: 'linear' });
      const rates = Array.from({ length: 24 }, (_, i) => 8000 + 1000 * (i % 12));
      for (const inputRate of rates) {
        const track = player.play(steady(inputRate / 100), { inputRate });
        expect(trim(await hear(0.02)).length).toBe(480);
        expect((await track.finished).complete).toBe(true);
      }
    });

    test('`at` is kept to the sample, and a track that is due when the last ends still joins it', async () => {
      const { player, hear } = await open();
      const tracks = [0.1, 0.4, 0.75].map((at, i) => player.play(parts[i], { at }));
      const expected = [steady(4800, 0), from(24000, wave.subarray(0, 14400)), steady(2400, 0), from(24000, parts[2])];
      expect(distance((await hear(1.1)).subarray(0, 50400), concat(expected))).toBe(0);
      expect(await Promise.all(tracks.map(({ started }) => started))).toEqual([0.1, 0.4, 0.75]);
    });
  });

  test('a track has a tag of its own, so that Vue does not proxy it', async () => {
    const { player } = await open();
    expect(Object.prototype.toString.call(player.open())).toBe('[object Track]');
  });

  describe('stopping', () => {
    test('an interruption before the response cancels it when it comes, and the next reply plays', async () => {
      const { player, hear } = await open();
      const late = manual();
      const { promise: response, resolve: answer } = Promise.withResolvers();
      const reply = player.play(response);
      await hear(0.1);
      await settled(player.interrupt());
      expect([await reply.finished, await reply.started]).toEqual([{ complete: false, playedFrames: 0 }, undefined]);
      late.controller.enqueue(bytesOf(steady(2400)));
      answer(new Response(late.stream));
      expect(peak(await hear(0.5))).toBe(0);
      expect(late.cancelled.name).toBe('AbortError');
      player.play(noise(240));
      expect(distance(trim(await hear(0.1)), from(24000, noise(240)))).toBe(0);
    });

    test.each([
      [0.4, [9600, 0]],
      [1.4, [24000, 9600]],
      [2.016, [24000, 24000]],
    ])('a cut at %d s of two 1 s tracks gives each its own figure', async (seconds, figures) => {
      const { player, hear } = await open();
      const tracks = [1, 2].map(() => player.play(steady(24000)));
      await hear(seconds);
      await settled(player.interrupt());
      expect(await Promise.all(tracks.map(({ finished }) => finished))).toEqual(
        figures.map((playedFrames) => ({ complete: playedFrames === 24000, playedFrames })),
      );
    });

    test('a signal stops a long response that came as one chunk, with a fade, and is then let go', async () => {
      const { player, hear } = await open();
      const controller = new AbortController();
      const track = player.play(new Response(bytesOf(steady(720000))), { signal: controller.signal });
      while (track.playedFrames === 0) await hear(0.1);
      controller.abort();
      const heard = await hear(0.1);
      expect([trim(heard).length, (await track.finished).complete, player.bufferedTime]).toEqual([120, false, 0]);
      expect(distance(heard.subarray(1), heard.subarray(0, -1))).toBeLessThan(0.01);
      expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
      const source = endless();
      expect(await settled(player.play(source.stream, { signal: controller.signal }).finished)).toEqual({
        complete: false,
        playedFrames: 0,
      });
      expect(source.cancelled.name).toBe('AbortError');
    });

    test('a signal that several tracks share stops them all, even if a quantum is rendered between messages', async () => {
      const { context, player, hear } = await open();
      const controller = new AbortController();
      const tracks = [1, 2, 3].map(() => player.play(steady(24000), { signal: controller.signal }));
      await hear(0.1);
      controller.abort();
      for (let i = 0; i < 20; i++, context.render()) deliver(1);
      await settle();
      expect(await Promise.all(tracks.map(({ started }) => started))).toEqual([0, undefined, undefined]);
    });

    test('writes do nothing after a stop, and throw after an end', async () => {
      const { player, hear } = await open();
      const [stopped, ended] = [player.open(), player.open()];
      stopped.stop();
      stopped.write(steady(2400));
      ended.end();
      expect(() => new Function('track', 'track.currentTime = 1')(ended)).toThrow(TypeError);
      expect(() => ended.write(steady(1))).toThrow(/has ended/);
      expect(peak(await hear(0.1))).toBe(0);
      expect([(await stopped.end()).complete, (await ended.finished).complete]).toEqual([false, true]);
    });

    test('a stop just before a seam leaves the next track whole, though its start was in the filter', async () => {
      const { player, hear } = await open();
      const first = player.play(steady(2440));
      player.play(noise(2400));
      await hear(0.1);
      first.stop();
      expect(distance(trim((await hear(0.2)).subarray(120)), from(24000, noise(2400)))).toBe(0);
    });

    test('stopping the next track just before the seam leaves the first whole, and fades', async () => {
      const { context, player, hear } = await open();
      const tracks = [player.play(steady(2440)), player.play(steady(2400))];
      await context.run(0.1);
      tracks[1].stop();
      const heard = await hear(0.1);
      expect(trim(heard).length).toBe(4880 + 120);
      expect(distance(heard.subarray(301), heard.subarray(300, -1))).toBeLessThan(0.01);
      expect(await Promise.all(tracks.map(({ finished }) => finished))).toEqual([
        { complete: true, playedFrames: 2440 },
        { complete: false, playedFrames: 0 },
      ]);
    });

    test('disposal finishes every track as incomplete, and cancels its source', async () => {
      const { node, player, hear } = await open();
      const source = endless();
      const track = player.play(source.stream);
      await hear(0.1);
      node.dispose();
      expect((await settled(track.finished)).complete).toBe(false);
      expect(source.cancelled.name).toBe('AbortError');
      expect(() => player.open()).toThrow(/disposed/);
      expect(player.bufferedTime).toBe(0);
    });

    test('a failure of the node rejects every track', async () => {
      const { node, player } = await open();
      const outcome = watch(player.open().finished);
      node.port.postMessage({ type: 'stop' });
      await settle();
      expect(outcome.error.message).toMatch(/processor failed/);
    });
  });

  describe('pause', () => {
    test('fades out and in, loses no frame, and is no underrun', async () => {
      const { player, events, hear } = await open({ prebuffer: 0.3 });
      const input = tone(440, 24000, 9600, { phase: 1 });
      const track = player.open();
      track.write(input);
      const playing = await hear(0.2);
      player.pause();
      expect(player.paused).toBe(true);
      const before = trim(concat([playing, await hear(0.3)]));
      expect(track.playedFrames).toBe(before.length / 2);
      player.resume();
      const resumed = await hear(0.1);
      track.end();
      const after = trim(concat([resumed, await hear(0.2)]));
      const whole = from(24000, input);
      expect(before.length + after.length).toBe(whole.length);
      expect(distance(after.subarray(240), whole.subarray(before.length + 240))).toBe(0);
      expect(roughness(concat([before, steady(9, 0), after]).subarray(400, -400), 440, 48000)).toBeLessThan(0.001);
      expect([resumed[1] !== 0, events]).toEqual([true, ['started', 'ended']]);
    });

    mainTest.each([false, true])(
      'in live mode goes on from the present; the track ended meanwhile: %s',
      async (ends) => {
        const { player, hear } = await open({ mode: 'live', targetLatency: 0.1 });
        const track = player.open();
        // Each packet's level is its time.
        const send = async (from, to) => {
          for (let i = from; i < to; i++, await hear(0.0186)) track.write(steady(448, i / 100));
        };
        await send(0, 20);
        player.pause();
        await send(20, 60);
        if (ends) track.end();
        player.resume();
        expect((await hear(0.02)).at(-1)).toBeCloseTo(0.56, 1);
        expect(player.droppedFrames / 448).toBeCloseTo(40, -0.5);
      },
    );

    test('holds a track that is opened meanwhile', async () => {
      const { player, hear } = await open();
      player.pause();
      player.play(noise(240));
      expect(peak(await hear(0.1))).toBe(0);
      player.resume();
      expect(distance(trim(await hear(0.1)), from(24000, noise(240)))).toBe(0);
    });
  });

  describe('the default track', () => {
    test('a pipe that is cut after its last chunk rejects, and end() says that it was not whole', async () => {
      const { player, hear } = await open();
      const piping = watch(ReadableStream.from([steady(96000)]).pipeTo(player.writable));
      await hear(2.6);
      await settled(player.interrupt());
      expect(piping.error.name).toBe('AbortError');
      player.write(steady(2400));
      player.interrupt();
      expect(await settled(player.end())).toBe(false);
    });

    test('abort() during a pending write drops nothing that is written after it', async () => {
      const { player, hear } = await open();
      const writer = player.writable.getWriter();
      const held = watch(writer.write(steady(96000)));
      await settle();
      const aborting = watch(writer.abort());
      player.write(noise(2400));
      player.end();
      expect(distance(trim(await hear(0.2)), from(24000, noise(2400)))).toBe(0);
      expect([held.error.name, aborting.state]).toEqual(['AbortError', 'resolved']);
    });

    test('abort() during a close stops it, and leaves a named track to play', async () => {
      const { player, hear } = await open();
      const writer = player.writable.getWriter();
      await settled(writer.write(steady(24000)));
      writer.close();
      player.play(noise(2400));
      await hear(0.1);
      await settled(writer.abort());
      expect(distance(trim((await hear(0.2)).subarray(120)), from(24000, noise(2400)))).toBe(0);
    });

    test('a WAV header is not played, and applies to one stream', async () => {
      const { player, hear } = await open();
      player.write(encodeWav([steady(800, 0)], 8000, { bits: 16 }));
      player.end();
      player.write(noise(240));
      player.end();
      expect(distance((await hear(0.2)).subarray(0, 5280), concat([steady(4800, 0), from(24000, noise(240))]))).toBe(0);
    });

    test('compressed audio is rejected until its stream ends, by write and by a pipe', async () => {
      const { player, hear } = await open();
      const flac = concat([new TextEncoder().encode('fLaC\0\0\0\x22'), new Uint8Array(92).fill(77)]);
      expect(() => player.write(flac)).toThrow(/FLAC/);
      expect(() => player.write(flac.subarray(8))).toThrow(/FLAC/);
      expect(await settled(player.end())).toBe(false);
      await expect(settled(ReadableStream.from([flac]).pipeTo(player.writable))).rejects.toThrow(/FLAC/);
      player.write(noise(240));
      player.end();
      expect(distance(trim(await hear(0.1)), from(24000, noise(240)))).toBe(0);
    });

    test('playedFrames is 0 as soon as a new stream is written', async () => {
      const { player, hear } = await open();
      player.write(steady(2400));
      player.end();
      await hear(0.2);
      expect(player.playedFrames).toBe(2400);
      player.write(steady(2400));
      expect(player.playedFrames).toBe(0);
    });

    test.each([
      ['50 Hz', { inputRate: 50, quality: IS_LITE ? 'high' : 'best' }, 1],
      ...inMain([
        'a long filter',
        { inputRate: 3000, highWaterMark: 0.1, quality: { passband: 0.99, attenuation: 120 } },
        1,
      ]),
      ...inMain(['speed 16', { highWaterMark: 0.1, speedRange: [1, 16] }, 16]),
    ])('a pipe keeps up with %s', async (_, options, speed) => {
      const { node, player, hear } = await open(options);
      node.parameters.get('playbackRate').value = speed;
      const piping = watch(endless(Math.ceil(player.inputRate / 50)).stream.pipeTo(player.writable));
      while (player.state !== 'playing') await hear(0.1);
      await hear(0.2);
      expect(Math.min(...(await hear(0.5)))).toBeGreaterThan(0.4);
      expect([piping.state, player.underruns]).toEqual(['pending', 0]);
    });
  });

  describe.skipIf(IS_LITE)('speed and filter', () => {
    test('playedFrames is exact just after a step in speed', async () => {
      const { context, node, player } = await open({ speedRange: [0.125, 8] });
      // Each sample holds its own position, so the output says where in the source it is.
      const track = player.play(new Float32Array(96000).map((_, n) => n / 96000));
      await context.run(0.05);
      for (const speed of [8, 0.125, 3, 1]) {
        node.parameters.get('playbackRate').value = speed;
        for (let i = 0; i < 5; i++) {
          await settled(player.sync());
          const said = track.playedFrames;
          node.take();
          context.render();
          expect(Math.abs(said - node.take()[0][0] * 96000)).toBeLessThan(0.6);
        }
      }
    });

    test('setFilter reaches a stream that has ended, and queued tracks at other rates', async () => {
      const { player, hear } = await open({ method: 'linear' });
      player.write(tone(7000, 24000, 7200));
      player.end();
      player.play(tone(5000, 16000, 3200), { inputRate: 16000 });
      expect(decibels(fitTone(await hear(0.1), 7000, 48000, 500).rest)).toBeGreaterThan(-20);
      await settled(player.setFilter({ quality: 'high' }));
      const heard = await hear(0.4);
      expect(decibels(fitTone(heard, 7000, 48000, 2400, 9000).rest)).toBeLessThan(-125);
      expect(decibels(fitTone(heard, 5000, 48000, 10200, 18500).rest)).toBeLessThan(-125);
    });

    test('the speed applies while the filter changes every 16 ms', async () => {
      const { node, player, hear } = await open({ speedRange: [0.5, 2] });
      player.play(tone(300, 24000, 48000));
      const parts = [];
      for (let i = 0; i < 30; i++) {
        if (i === 5) node.parameters.get('playbackRate').value = 2;
        player.setFilter({ quality: i % 3 ? 'fast' : 'medium' });
        parts.push(await hear(0.016));
      }
      expect(fitTone(concat(parts.slice(10)), 600, 48000).rest).toBeLessThan(1e-3);
    });

    test('a NaN speed leaves the last one in force', async () => {
      const { node, player, hear } = await open({ speedRange: [0.5, 2] });
      node.parameters.get('playbackRate').value = 2;
      player.play(tone(300, 24000, 48000));
      await hear(0.1);
      node.parameters.get('playbackRate').value = Number.NaN;
      expect(fitTone(await hear(0.1), 600, 48000).gain).toBeCloseTo(1, 3);
    });

    test('a plan of your own sets the rate, and serves again when that rate comes back', async () => {
      const { player, hear } = await open();
      const plan = design({ inputRate: 8000, outputRate: 48000, method: 'hold' });
      await settled(player.setFilter({ plan }));
      expect(player.inputRate).toBe(8000);
      player.setInputRate(16000);
      player.play(noise(80), { inputRate: 8000 });
      expect(distance(trim(await hear(0.1)), trim(resample(noise(80), { plan })))).toBe(0);
    });
  });
});

mainTest('assigning to playbackRate sets the speed, or throws with the reason', async () => {
  const { node } = await openPlayer('the page', { speedRange: [0.5, 2] });
  node.playbackRate = 1.5;
  expect(node.playbackRate.value).toBe(1.5);
  expect(() => Object.assign(node, { playbackRate: 3 })).toThrow(/speedRange/);
  const fixed = await openPlayer('the page');
  expect(() => Object.assign(fixed.node, { playbackRate: 1.5 })).toThrow(/needs the speedRange option/);
});

describe.skipIf(IS_LITE)('a Worker pipes, and the page', () => {
  async function pipe(options) {
    const opened = await openPlayer('a Worker', options);
    const source = endless();
    return { ...opened, source, piping: watch(source.stream.pipeTo(opened.player.writable)) };
  }

  test('raises the prebuffer past the high-water mark', async () => {
    const { node, player, hear } = await pipe();
    node.prebuffer = 3;
    expect(peak(await hear(0.1))).toBeGreaterThan(0.4);
    expect(player.prebuffer).toBe(3);
  });

  test('interrupts, which cancels the pipe and what it has in flight', async () => {
    const { context, node, player, source, piping, hear } = await pipe({ highWaterMark: 0.1 });
    await hear(0.3);
    for (let i = 0; i < 12; i++) context.render();
    node.take();
    node.interrupt();
    expect(trim(await hear(0.2)).length).toBe(120);
    expect([piping.error.name, source.cancelled.name, player.bufferedTime]).toEqual(['AbortError', 'AbortError', 0]);
  });

  test('pauses, and both know it', async () => {
    const { node, player, hear } = await pipe();
    node.pause();
    expect([peak(await hear(0.1)), player.paused]).toEqual([0, true]);
    player.resume();
    expect([peak(await hear(0.1)) > 0, node.paused]).toEqual([true, false]);
  });
});

mainTest('a filter that the page sets applies to a rate that a Worker uses later', async () => {
  const { node, player, hear } = await openPlayer('a Worker');
  await settled(node.setFilter({ method: 'linear' }));
  player.setInputRate(8000);
  player.write(noise(80));
  await settle();
  node.end();
  const expected = resample(noise(80), { inputRate: 8000, outputRate: 48000, method: 'linear' });
  expect(distance(trim(await hear(0.1)), trim(expected))).toBe(0);
  expect(node.inputRate).toBe(8000);
});
