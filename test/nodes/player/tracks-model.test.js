// Random orders of every call, from the page and a Worker, against what a listener would hear.
//
// The player has two channels. Channel 0 of a track is a half sine, so any step in the output is the player's own.
// Channel 1 is the same times a code for the track and the position in it. Fades scale both alike, so the quotient of the
// two says which source frame each output frame is, with no help from the player's own accounts.
import * as fc from 'fast-check';
import { connectPlayer, createPlayerNode } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { IS_LITE, inMain } from '../../support/entry.js';
import { deliver, FakeContext, settle, settled, watch } from '../../support/fake-audio.js';
import { createDeferredBlob } from '../../support/player.js';
import { distance } from '../../support/signals.js';
import { SEEDED } from '../../support/streams.js';

const RATE = 48000;
/** The fade of a stop: it is heard, and not counted as played. */
const STOP_FADE = 120;
/** The codes that each track has, more than its frames. */
const SPAN = 4096;

/**
 * Frame n has the code first + n. Hold filters repeat samples, so every output is exactly one source frame. The sine
 * starts and ends within 0.001 of zero, but never on it.
 */
function planes(first, from, to, length) {
  const level = Float32Array.from(
    { length: to - from },
    (_, i) => 0.25 * Math.sin((Math.PI * (from + i + 0.5)) / length),
  );
  return [level, level.map((value, i) => (value * (first + from + i)) / 2 ** 20)];
}

/** Lite has no hold filter, and no ports. It passes samples through between equal rates. */
const PLAYER = IS_LITE ? { inputRate: RATE } : { inputRate: 24000, method: 'hold' };
const who = fc.nat(1);
const which = fc.nat(3);
const interleave = ([left, right]) =>
  Float32Array.from({ length: 2 * left.length }, (_, i) => (i % 2 ? right : left)[i >> 1]);

/** Changes the low bytes of the first frame's level to those of an MP3 frame header, which the format sniffer holds. */
function disguiseAsMp3([level, coded]) {
  const code = coded[0] / level[0];
  new Uint8Array(level.buffer).set([0xff, 0xfb, 0xe0]);
  coded[0] = level[0] * code;
}

/** The code at an output frame, or 0 in silence. */
const codeAt = ([level, coded], m) => (level[m] ? Math.round((coded[m] / level[m]) * 2 ** 20) : 0);

/** Holds what the clients said at some frames to the output around them. Returns how many were of a sounding track. */
function expectLooks(looks, output, tracks) {
  let sounding = 0;
  for (const { m, states, currents } of looks) {
    // Past the fade of any stop, so that the track was really playing.
    const [before, after] = [m - 1, m + 128].map((at) => codeAt(output, at));
    const model = tracks[Math.floor(before / SPAN) - 1];
    if (model && after > before && after - before <= 129) {
      for (const state of states) expect(state).toMatch(/playing|paused/);
      expect(currents).toEqual(
        currents.map((_, who) => (IS_LITE || who === model.who ? model.first * !model.unnamed : 0)),
      );
      sounding++;
    }
    if (m >= 256 && !output[0].subarray(m - 256, m + 128).some(Boolean)) expect(states).not.toContain('playing');
    if (states[0] === 'idle') expect(currents).toEqual([0, 0]);
  }
  return sounding;
}

const shape = {
  who,
  length: fc.integer({ min: 400, max: 2500 }),
  offset: fc.constantFrom(0, 0, 150, 300),
  hasTimestamps: fc.boolean(),
  inputRate: IS_LITE ? fc.constant(RATE) : fc.constantFrom(24000, 24000, 48000),
};
const call = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({ call: fc.constantFrom('open', 'id', 'id', 'play', 'stream', 'unnamed'), ...shape }),
  },
  {
    weight: 5,
    arbitrary: fc.record({
      call: fc.constant('write'),
      which,
      frames: fc.integer({ min: 1, max: 1500 }),
      asBlob: fc.boolean(),
    }),
  },
  // Every Blob so far finishes loading.
  { weight: 2, arbitrary: fc.record({ call: fc.constant('load') }) },
  // Every sender stalls for longer than a track with an id waits.
  { weight: 1, arbitrary: fc.record({ call: fc.constant('render'), quanta: fc.constant(100), settles: fc.boolean() }) },
  { weight: 3, arbitrary: fc.record({ call: fc.constant('look') }) },
  { weight: 3, arbitrary: fc.record({ call: fc.constantFrom('end', 'end', 'stop'), which }) },
  { weight: 6, arbitrary: fc.record({ call: fc.constant('render'), quanta: fc.nat(20), settles: fc.boolean() }) },
  {
    weight: 3,
    arbitrary: fc.record({
      call: fc.constantFrom('pause', 'resume', 'resume', ...inMain('setFilter', 'setFilter'), 'interrupt'),
      who,
    }),
  },
);

test('every promise settles, each frame is played once or reported unplayed, the state is true, and nothing clicks', async () => {
  const seen = { complete: 0, cut: 0, unheard: 0, looks: 0, lapsed: 0, held: 0, disposedWithBlob: 0 };
  await fc.assert(
    fc.asyncProperty(
      fc.array(call, { maxLength: 40, size: 'max' }),
      fc.constantFrom(0, 0.03),
      fc.constantFrom(undefined, 0.004, 0.02),
      fc.option(fc.nat(40), { nil: -1, freq: 2 }),
      async (calls, prebuffer, maxWait, disposeAt) => {
        const context = new FakeContext();
        const node = await settled(
          createPlayerNode(context, { ...PLAYER, format: 'f32', channels: 2, prebuffer, maxWait }),
        );
        const clients = [node, IS_LITE ? node : await settled(connectPlayer(node.createPort()))];
        const promises = [];
        const tracks = [];
        const looks = [];
        const pendingBlobs = [];
        const loadBlobs = () => {
          for (const blob of pendingBlobs.splice(0)) blob.release();
        };
        const { postMessage } = node.port;
        node.port.postMessage = function (message, transfer) {
          if (message.type === 'hold') seen.held++;
          postMessage.call(this, message, transfer);
        };

        function start({ call, who, length, inputRate, offset, hasTimestamps }) {
          const player = clients[who];
          const first = SPAN * (tracks.length + 1);
          const model = {
            first,
            who,
            length,
            offset,
            inputRate,
            hasTimestamps,
            written: length,
            repeats: RATE / inputRate,
          };
          const options = { inputRate, offset: offset / inputRate };
          const whole = planes(first, 0, length, length);
          if (call === 'unnamed') {
            player.write(whole);
            Object.assign(model, { offset: 0, repeats: RATE / PLAYER.inputRate, unnamed: watch(player.end()) });
            promises.push(model.unnamed);
          } else {
            const pieces = [planes(first, 0, 200, length), planes(first, 200, length, length)];
            if (call === 'open') Object.assign(model, { written: 0, track: player.open(options) });
            else if (call === 'id') Object.assign(model, { written: 0, track: player.track(first, options) });
            else model.track = player.play(call === 'play' ? whole : ReadableStream.from(pieces), options);
            Object.assign(model, { started: watch(model.track.started), finished: watch(model.track.finished) });
            promises.push(model.started, model.finished);
          }
          tracks.push(model);
          if (call === 'id' || (call === 'open' && hasTimestamps)) write(model, hasTimestamps ? 100 : 350);
        }

        function write(model, frames, asBlob) {
          const to = Math.min(model.length, model.written + frames);
          if (to === model.written) return;
          const chunk = planes(model.first, model.written, to, model.length);
          if (model.hasTimestamps && model.written === 0) disguiseAsMp3(chunk);
          if (asBlob) pendingBlobs.push(createDeferredBlob(interleave(chunk)));
          const options = model.hasTimestamps ? { timestamp: 10 + model.written / model.inputRate } : {};
          model.track.write(asBlob ? pendingBlobs.at(-1) : model.hasTimestamps ? interleave(chunk) : chunk, options);
          model.written = to;
          if (to === model.length && !model.track.id) model.track.end();
        }

        async function look() {
          await settle();
          // Calls that wait behind a Blob have yet to reach the player.
          if (pendingBlobs.length > 0) return;
          const currents = clients.map(({ current }) =>
            current ? tracks.find(({ track }) => track === current).first : 0,
          );
          looks.push({ m: context.frame, states: clients.map(({ state }) => state), currents });
        }

        const stops = disposeAt >= 0 || calls.some(({ call }) => call === 'stop' || call === 'interrupt');
        let disposed = false;
        for (const [i, next] of calls.entries()) {
          if (i === disposeAt) {
            // What has been rendered is reported first, but Blobs stay pending.
            node.port.postMessage({ type: 'sync', id: -1 });
            await settle();
            for (const model of tracks) write(model, SPAN, true);
            if (pendingBlobs.length > 0) seen.disposedWithBlob++;
            node.dispose();
            loadBlobs();
            disposed = true;
            break;
          }
          const model = tracks.filter(({ finished }) => finished?.state === 'pending')[next.which];
          if (next.length) start(next);
          else if (next.call === 'write' || next.call === 'end')
            model && write(model, next.frames ?? SPAN, next.asBlob);
          else if (next.call === 'load') loadBlobs();
          else if (next.call === 'look') await look();
          else if (next.call === 'stop') model?.track.stop();
          else if (next.call === 'setFilter') promises.push(watch(clients[next.who].setFilter({ method: 'hold' })));
          else if (next.call !== 'render') promises.push(watch(Promise.resolve(clients[next.who][next.call]())));
          else {
            if (next.settles) await settle();
            for (let q = 0; q < next.quanta; q++, deliver()) context.render();
          }
        }
        if (!disposed) {
          loadBlobs();
          await settle();
          for (const model of tracks) write(model, SPAN);
          node.resume();
          await look();
          for (let i = 0; i < 400 && node.state !== 'idle'; i++, await look())
            for (let q = 0; q < 5; q++, deliver()) context.render();
          expect(clients.map(({ state }) => state)).toEqual(['idle', 'idle']);
          for (const { track } of tracks) if (track?.id) track.end();
          await context.run(0.01);
          expect(clients.map(({ bufferedTime }) => bufferedTime < 1e-9)).toEqual([true, true]);
          // Every timestamp follows on, so nothing has a reason to be dropped.
          expect(node.droppedFrames).toBe(0);
          expect(clients.map(({ paused }) => paused)).toEqual([false, false]);
        }
        await settle();
        expect(
          promises.filter(({ state, error }) => state !== 'resolved' && !(disposed && error?.name === 'AbortError')),
        ).toEqual([]);

        const output = node.take();
        const [level] = output;
        seen.looks += expectLooks(looks, output, tracks);
        // The steepest that a fade can be: 1.5 times the level over its length; and the sine's own slope.
        const steepest = (0.25 * 1.5 * 1.5) / STOP_FADE + (0.25 * Math.PI) / 400;
        if (level.length > 0) expect(distance(level.subarray(1), level.subarray(0, -1))).toBeLessThan(steepest);

        const heard = tracks.map(() => []);
        for (let m = 0; m < level.length; m++) {
          const code = codeAt(output, m);
          if (code) heard[Math.floor(code / SPAN) - 1].push({ frame: code % SPAN, m });
        }
        for (const [t, { length, offset, repeats, track, started, finished, unnamed }] of tracks.entries()) {
          if (unnamed?.error) continue;
          const { complete, playedFrames } = unnamed ? { complete: unnamed.value } : finished.value;
          // Only a stop leaves frames unplayed.
          if (!stops) expect(complete).toBe(true);
          // The fade of a stop may run on into the next track, which then starts again from its beginning.
          const restart = heard[t].findLastIndex(({ frame }, i) => i > 0 && frame < heard[t][i - 1].frame);
          const outputs = heard[t].slice(Math.max(0, restart));
          expect(restart).toBeLessThanOrEqual(2 * STOP_FADE);
          // A hold filter is centred, so the last output of each run that is flushed lies past its source, and is silent.
          const breaks = outputs.filter(({ m }, i) => i > 0 && m > outputs[i - 1].m + 1).length;
          const flushed = repeats > 1 && (maxWait !== undefined || track?.id) ? breaks : 0;
          const skipped = outputs.findIndex(({ frame }, i) => Math.abs(frame - offset - i / repeats) > 1 + flushed / 2);
          expect(skipped).toBe(-1);
          // An id that is stopped when it has played all that it was given is complete too.
          const whole = complete && track?.id && stops ? playedFrames : length - offset;
          if (complete) expect(Math.abs(outputs.length - whole * repeats)).toBeLessThanOrEqual(2 + flushed);
          if (track?.id && breaks > 0) seen.lapsed++;
          if (unnamed) continue;
          if (complete) expect(playedFrames).toBe(whole);
          expect(outputs.length - playedFrames * repeats).toBeGreaterThanOrEqual(-2 - flushed);
          expect(outputs.length - playedFrames * repeats).toBeLessThanOrEqual(STOP_FADE + 2);
          if (playedFrames > 1) expect(Math.abs(started.value * RATE - outputs[0].m)).toBeLessThanOrEqual(1.001);
          seen[complete ? 'complete' : playedFrames > 0 ? 'cut' : 'unheard']++;
        }
      },
    ),
    { ...SEEDED, numRuns: Number(process.env.RUNS ?? 500) },
  );
  expect(Object.entries(seen).filter(([, count]) => count <= 20)).toEqual([]);
});
