// A sample of the matrix of senders.slow.test.js in real time, and a long file in live mode.
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { setUpRecipePage } from '../../support/recipe-page.js';
import { expectTone, speechAt } from '../../support/recipes/playback.js';
import { trim } from '../../support/signals.js';
import { expectOnlyLateWritesToUnderrun } from '../../support/underruns.js';
import { encodeWav } from '../../support/wav.js';

const run = setUpRecipePage();

test.each([
  { options: { inputRate: 8000, quality: 'fast' }, target: 'write', chunkSeconds: 0.005 },
  { options: { inputRate: 16000, quality: 'medium' }, target: 'track', chunkSeconds: 0.02, pieceCount: 7 },
  { options: { inputRate: 24000, maxLatency: 0.04 }, target: 'open', chunkSeconds: 0.02 },
  { options: { inputRate: 24000, prebuffer: 0.1 }, target: 'write', chunkSeconds: 0.1 },
  { options: { inputRate: 44100, quality: 'best' }, target: 'open', chunkSeconds: 0.02, jitterSeconds: 0.03 },
  { options: { inputRate: 48000 }, target: 'track', chunkSeconds: 1, pieceCount: 7 },
])('a sender underruns only after a late write: %j', async (sender) => {
  const result = await run(
    ['library.js'],
    async ({ createPlayerNode, WriteLog, contextOptions, mark, once, pass, sleep, take }) => {
      const {
        options,
        target,
        chunkSeconds,
        pieceCount = 1,
        jitterSeconds = 0,
      } = await (await fetch('/sender')).json();
      delete contextOptions.latencyHint;
      mark('click');
      await once(window, 'click');
      const context = new AudioContext();
      const player = await createPlayerNode(context, { format: 'f32', ...options });
      player.connect(context.destination);
      await pass(context, 0.1);
      const track = { write: () => player, open: () => player.open(), track: () => player.track('reply') }[target]();
      const log = new WriteLog(() => player);
      const { buffer } = new Float32Array(Math.round(chunkSeconds * options.inputRate)).fill(0.5);
      const getByteOffset = (piece) => Math.round((piece * buffer.byteLength) / pieceCount);
      const firstSendTime = performance.now() / 1000;
      for (let index = 0; index < Math.round(3 / chunkSeconds); index++) {
        const sendTime = firstSendTime + index * chunkSeconds + (jitterSeconds * ((7 * index) % 11)) / 10;
        if (sendTime > performance.now() / 1000) await sleep(sendTime - performance.now() / 1000);
        log.record(chunkSeconds);
        for (let piece = 0; piece < pieceCount; piece++)
          track.write(buffer.slice(getByteOffset(piece), getByteOffset(piece + 1)));
      }
      await track.end();
      const { underruns, playedFrames } = player;
      return { underruns, playedFrames, writes: await log.getWrites(), audio: await take() };
    },
    () => ({ routes: { '/sender': JSON.stringify(sender) } }),
  );
  expect(result.playedFrames).toBe(3 * sender.options.inputRate);
  expectOnlyLateWritesToUnderrun(result);
});

test('a 10 s WAV response plays whole in live mode', async () => {
  const wav = encodeWav([speechAt(440, 10, 24000)], 24000, { bits: 16 });
  /** Sends a second of audio every 10 ms, with no Content-Length. */
  async function sendFile(response) {
    for (let offset = 0; offset < wav.length; offset += 48000) {
      response.write(wav.subarray(offset, offset + 48000));
      await delay(10);
    }
    response.end();
  }
  const { result, droppedFrames, audio } = await run(
    ['library.js'],
    async ({ createPlayerNode, mark, once, pass, take }) => {
      mark('click');
      await once(window, 'click');
      const player = await createPlayerNode(new AudioContext(), { mode: 'live' });
      player.connect(player.context.destination);
      await pass(player.context, 0.1);
      const track = player.play(fetch('/speech.wav'));
      return { result: await track.finished, droppedFrames: player.droppedFrames, audio: await take() };
    },
    () => ({ routes: { '/speech.wav': sendFile } }),
  );
  expect([result, droppedFrames]).toEqual([{ complete: true, playedFrames: 240_000 }, 0]);
  expectTone(trim(audio), 440, 10);
});
