// Replies that come by id and are never ended, barge-in, the player's state, and seeking.
import { connectPlayer, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { inMain, mainTest, SIDES } from '../../support/entry.js';
import { deliver, settle, settled, watch } from '../../support/fake-audio.js';
import { openPlayer } from '../../support/player.js';
import { concat, distance, noise, peak, tone, trim } from '../../support/signals.js';

const steady = (seconds, value = 0.5) => new Float32Array(Math.round(24000 * seconds)).fill(value);
const converted = (samples) => resample(samples, { inputRate: 24000, outputRate: 48000 });
const largestStep = (heard) => distance(concat([new Float32Array(1), heard]), concat([heard, new Float32Array(1)]));
/** It starts at zero and is cut off at a peak. Its own steps are 0.013, and 0.015 at its onset; a bare cut's are 0.24. */
const cutTone = (seconds) => tone(200, 24000, 24000 * seconds + 30, { amplitude: 0.5 });

describe.each(SIDES)('from %s', (where) => {
  const open = (options) => openPlayer(where, { format: 'f32', ...options });

  describe('a track with an id', () => {
    test('is one track, whose options count only when it is opened', async () => {
      const { player } = await open();
      const track = player.track('a', { inputRate: 8000 });
      expect(player.track('a', { inputRate: 16000 })).toBe(track);
      expect([track.id, track.inputRate, player.track(7).id, player.open().id]).toEqual(['a', 8000, 7, undefined]);
      expect(player.track('7')).not.toBe(player.track(7));
      for (const id of [undefined, null, {}, Number.NaN]) expect(() => player.track(id)).toThrow(/id must be/);
    });

    test.each([new Uint8Array(0), new Uint8Array(1), new Blob([])])(
      'is not brought back by a write with no frame: %o',
      async (chunk) => {
        const { player, hear } = await open();
        player.track('a').write(steady(0.1));
        await hear(0.4);
        player.track('a').write(chunk);
        await hear(0.02);
        expect(player.current).toBe(undefined);
        player.track('b').write(steady(1));
        await hear(0.1);
        expect(player.current.id).toBe('b');
      },
    );

    test('is not current while it waits behind another, though its first part had yet to end when more came', async () => {
      for (let time = 0.38; time < 0.405; time += 0.003) {
        const { player, hear } = await open();
        player.track('a').write(steady(0.4));
        player.track('b').write(steady(1, 0.45));
        await hear(time);
        player.track('a').write(steady(0.1));
        expect((await hear(0.3)).at(-1)).toBeCloseTo(0.45, 3);
        expect(player.current.id).toBe('b');
      }
    });

    test('that stops in mid-waveform is faded out before the next, but one that the next continues is joined', async () => {
      const { player, hear } = await open();
      player.track('a').write(cutTone(0.4));
      player.track('b').write(cutTone(0.1));
      expect(largestStep(await hear(0.9))).toBeLessThan(0.02);
      const wave = cutTone(0.5);
      player.track('c').write(wave.subarray(0, 9630));
      player.track('d').write(wave.subarray(9630));
      expect(distance(trim(await hear(0.9)).subarray(0, 22000), trim(converted(wave)).subarray(0, 22000))).toBe(0);
    });

    test('with an offset still fades in when the track before it is stopped at the last moment', async () => {
      const { player, hear } = await open();
      const first = player.play(cutTone(0.1));
      player.track('a', { offset: 0.1 }).write(steady(0.2));
      await hear(0.0985);
      first.stop();
      const heard = await hear(0.05);
      expect(distance(heard.subarray(1), heard.subarray(0, -1))).toBeLessThan(0.02);
    });

    test('shorter than the prebuffer plays after that wait, tail and all, and leaves the queue', async () => {
      const { player, hear, events, states } = await open({ prebuffer: 0.4 });
      const input = noise(2400);
      player.track('a').write(input);
      const finished = watch(player.track('a').finished);
      expect(peak(await hear(0.39))).toBe(0);
      const heard = trim(await hear(0.2));
      expect(heard.length).toBe(4800);
      expect(distance(heard.subarray(0, -240), converted(input).subarray(0, -240))).toBe(0);
      expect([player.current, player.track('a').playedFrames, finished.state]).toEqual([undefined, 2400, 'pending']);
      expect([events, states]).toEqual([
        ['started', 'ended'],
        ['waiting', 'playing', 'idle'],
      ]);
      expect(await settled(player.track('a').end())).toEqual({ complete: true, playedFrames: 2400 });
      expect(events).toEqual(['started', 'ended']);
    });

    test.each([[{}, 0.25], [{ maxWait: 0.6 }, 0.6], ...inMain([{ mode: 'live', targetLatency: 0.05 }, 0.25])])(
      'that runs dry is no underrun, and is awaited: with %j, for %d s',
      async (options, seconds) => {
        const { player, hear, states } = await open(options);
        player.track('a').write(cutTone(0.1));
        expect(largestStep(await hear(seconds - 0.01))).toBeLessThan(0.016);
        expect([player.state, player.current.playedFrames]).toEqual(['waiting', 2430]);
        expect(peak(await hear(0.02))).toBe(0);
        expect([states, player.underruns]).toEqual([['waiting', 'playing', 'waiting', 'idle'], 0]);
      },
    );

    test('keeps its place through a pause in the sending, while it has audio left', async () => {
      const { player, hear } = await open();
      const input = noise(24000);
      player.track('a').write(input.subarray(0, 18000));
      player.track('b').write(steady(0.1));
      const first = await hear(0.5);
      player.track('a').write(input.subarray(18000));
      const heard = concat([first, await hear(0.7)]).subarray(Math.round(48000 * (await player.track('a').started)));
      expect(distance(heard.subarray(0, 52000), converted(concat([input, steady(0.1)])).subarray(0, 52000))).toBe(0);
    });

    test('goes to the back with more audio, fades in, and counts on', async () => {
      const { player, hear } = await open();
      const track = player.track('a', { at: 0 });
      track.write(cutTone(0.1));
      const first = await hear(0.3);
      const other = player.play(tone(100, 24000, 2400, { amplitude: 0.1 }));
      track.write(steady(0.2));
      expect(player.current).toBe(other);
      const second = await hear(0.2);
      expect(player.current).toBe(track);
      await settled(player.sync());
      expect(track.playedFrames).toBe(2430 + 2400);
      expect(track.currentTime).toBeCloseTo(0.20125, 1.8);
      expect(largestStep(concat([first, second, await hear(0.2)]))).toBeLessThan(0.016);
      expect([track.playedFrames, player.underruns, await track.started]).toEqual([2430 + 4800, 1, 0]);
    });

    test.each(Array.from({ length: 14 }, (_, i) => 105 + i))(
      'loses nothing that comes %d quanta on, as it ends',
      async (quanta) => {
        const { player, context, node, hear } = await open();
        const track = player.track('a');
        track.write(cutTone(0.3));
        await settle();
        for (let q = 0; q < quanta; q++) context.render();
        track.write(tone(200, 24000, 2400, { amplitude: 0.5, phase: Math.PI / 2 }));
        expect(player.current).toBe(track);
        deliver();
        const heard = concat([node.take()[0], await hear(0.05)]);
        expect(player.current).toBe(track);
        expect(largestStep(concat([heard, await hear(0.4)]))).toBeLessThan(0.016);
        expect(await settled(track.end())).toEqual({ complete: true, playedFrames: 7230 + 2400 });
      },
    );

    test('that is never written to blocks no other past its idle timeout', async () => {
      const { player, hear } = await open();
      player.track('empty');
      const clip = player.play(steady(0.1));
      await hear(0.4);
      expect([await clip.finished, player.state]).toEqual([{ complete: true, playedFrames: 2400 }, 'idle']);
    });

    test("does not hide a later track's failure by never finishing", async () => {
      const { player, hear } = await open();
      const [listeners, unhandled] = [process.listeners('unhandledRejection'), []];
      process
        .removeAllListeners('unhandledRejection')
        .on('unhandledRejection', ({ message }) => unhandled.push(message));
      player.track('a').write(steady(0.01));
      player.play(Promise.reject(new Error('no speech')));
      await hear(0.3);
      await expect
        .poll(() => unhandled)
        .toEqual(['no speech'])
        .finally(() => {
          process.removeAllListeners('unhandledRejection');
          for (const listener of listeners) process.on('unhandledRejection', listener);
        });
    });

    test('is remembered among the last 1000, and finishes when it is forgotten', async () => {
      const { player, hear } = await open();
      const [stopped, played] = [player.track('stopped'), player.track('played')];
      stopped.stop();
      played.write(steady(0.01));
      const finished = watch(played.finished);
      await hear(0.3);
      for (let id = 0; id < 998; id++) player.track(id);
      expect(player.track('stopped')).toBe(stopped);
      player.track(998);
      await settle();
      expect(finished.value).toEqual({ complete: true, playedFrames: 240 });
      expect(player.track('played')).not.toBe(played);
    });
  });

  describe('barge-in', () => {
    test('reports the played frames of the second reply, and plays none of its late chunks', async () => {
      const { player, hear } = await open({ prebuffer: 0.1 });
      player.track(1).write(steady(1, 0.25));
      await hear(1.2);
      for (let i = 0; i < 30; i++) player.track(2, { at: 0 }).write(steady(0.1));
      const before = await hear(1.25);
      const cut = player.current;
      const played = await settled(player.interrupt());
      expect([cut.id, cut.playedFrames, played]).toEqual([2, trim(before).length / 2, cut.playedFrames]);
      expect(cut.playedFrames / cut.inputRate).toBeCloseTo(1.25, 2);
      for (const id of [1, 2]) player.track(id).write(steady(0.4));
      expect([player.current, player.state]).toEqual([undefined, 'idle']);
      expect(peak((await hear(0.5)).subarray(120))).toBe(0);
      expect(await player.track(1).finished).toEqual({ complete: true, playedFrames: 24000 });
      expect(await cut.finished).toEqual({ complete: false, playedFrames: played });
      player.track(3).write(steady(0.2));
      expect(peak(await hear(0.1))).toBeGreaterThan(0.4);
    });

    mainTest('from another side stops every id: ended, played out, dry and queued', async () => {
      const { player, node, hear } = await open();
      const other = await settled(connectPlayer(node.createPort()));
      const ids = ['ended', 'played out', 'dry', 'queued'];
      player.track('ended').write(steady(0.01));
      player.track('ended').end();
      player.track('played out').write(steady(0.01));
      await hear(0.3);
      player.track('dry').write(steady(0.05));
      player.track('queued').write(steady(0.01));
      await hear(0.1);
      expect([player.current.id, other.current, other.state]).toEqual(['dry', undefined, 'waiting']);
      await settled(other.interrupt());
      const results = await Promise.all(ids.map((id) => player.track(id).finished));
      expect(results.map(({ complete }) => complete)).toEqual([true, true, true, false]);
      for (const id of ids) player.track(id).write(steady(0.1));
      expect(peak(await hear(0.5))).toBe(0);
      other.track('dry').write(steady(0.1));
      expect(peak(await hear(0.1))).toBeGreaterThan(0.4);
    });

    mainTest(
      "current is undefined behind another side's track or the default one, and moves on at once from a stop",
      async () => {
        const { player, node, hear } = await open();
        (await settled(connectPlayer(node.createPort()))).play(steady(0.1));
        await settle();
        player.write(steady(0.1));
        player.end();
        const tracks = [player.play(steady(0.2)), player.play(steady(0.2))];
        for (const expected of [undefined, undefined, tracks[0]]) {
          await hear(0.08);
          expect(player.current).toBe(expected);
        }
        tracks[0].stop();
        expect(player.current).toBe(tracks[1]);
      },
    );
  });

  describe('state', () => {
    test('does not flicker between tracks, whatever their rates, or across a seek', async () => {
      const { player, hear, states } = await open();
      // Each of the first three ends with a quantum.
      for (const inputRate of [24000, 48000, 24000])
        player.play(new Float32Array((1280 * inputRate) / 48000), { inputRate });
      const clip = player.play(steady(1));
      await hear(0.2);
      player.play(steady(1), { offset: 0.9 });
      clip.stop();
      await hear(0.2);
      expect(states).toEqual(['waiting', 'playing', 'idle']);
    });

    test('follows a start time, an underrun, a pause and disposal', async () => {
      const { player, node, hear, states } = await open();
      expect(player.state).toBe('idle');
      const track = player.open({ at: 0.1 });
      track.write(steady(0.1));
      await hear(0.09);
      expect(states).toEqual(['waiting']);
      await hear(0.2);
      player.pause();
      track.write(steady(0.1));
      await hear(0.1);
      player.resume();
      await hear(0.1);
      node.dispose();
      await settle();
      expect(states).toEqual(['waiting', 'playing', 'waiting', 'paused', 'waiting', 'playing', 'idle']);
    });
  });

  test('with maxWait, an underrun in mid-waveform fades, and is counted when more audio arrives', async () => {
    const { player, hear, events } = await open({ maxWait: 0.05 });
    const track = player.open();
    track.write(cutTone(0.2));
    const first = await hear(0.3);
    expect([track.playedFrames, player.underruns]).toEqual([4830, 0]);
    track.write(tone(200, 24000, 2430, { amplitude: 0.5, phase: Math.PI / 2 }));
    track.end();
    expect(largestStep(concat([first, await hear(0.2)]))).toBeLessThan(0.016);
    expect(events).toEqual(['started', 'underrun', 'ended']);
  });

  describe('offset', () => {
    const clip = tone(200, 24000, 24000, { amplitude: 0.5 });

    test('makes a seek with no click, to the very frame', async () => {
      const { player, hear } = await open();
      const first = player.play(clip);
      const before = await hear(0.2);
      first.stop();
      const second = player.play(clip, { offset: 0.50125 });
      expect(second.currentTime).toBe(0.50125);
      const after = await hear(0.1);
      await settled(player.sync());
      expect(second.currentTime).toBeCloseTo(0.6, 1.8);
      const rest = concat([after, await hear(0.5)]);
      expect(largestStep(concat([before, rest]))).toBeLessThan(0.016);
      expect(distance(rest.subarray(620, 20120), converted(clip).subarray(24560, 44060))).toBeLessThan(1e-5);
      expect([await second.finished, second.currentTime]).toEqual([{ complete: true, playedFrames: 11970 }, 1]);
    });

    test('spans chunks, moves timestamps on, and may lie past the end', async () => {
      const { player, hear } = await open({ maxBuffered: 0.6 });
      const track = player.open({ offset: 0.45 });
      for (let i = 0; i < 5; i++) track.write(steady(0.2), { timestamp: 100 + 0.2 * i });
      track.end();
      expect(track.currentTime).toBeCloseTo(100.45, 9);
      const beyond = player.play(clip, { offset: 2 });
      expect(trim(await hear(0.7)).length).toBe(26400);
      expect(await beyond.finished).toEqual({ complete: true, playedFrames: 0 });
      for (const offset of [-1, Infinity, '1']) expect(() => player.open({ offset })).toThrow(/offset must be/);
    });
  });

  mainTest('sync waits until a queued track at another rate has the new filter', async () => {
    const { player, context, node } = await open();
    player.play(
      Float32Array.from({ length: 800 }, (_, n) => n / 800),
      { inputRate: 8000 },
    );
    player.setFilter({ method: 'hold' });
    const synced = watch(player.sync());
    // Rendering starts the moment that it resolves, and takes no more messages.
    for (await null; synced.state === 'pending'; await new Promise(setImmediate)) deliver();
    for (let q = 0; q < 5; q++) context.render();
    expect(new Set(node.take()[0].subarray(0, 600)).size).toBeLessThan(102);
  });
});
