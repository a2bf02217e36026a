// Real-time senders with default options, in a context with the default latencyHint.
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { setUpRecipePage } from '../../support/recipe-page.js';
import { toS16 } from '../../support/speech-server.js';
import { expectOnlyLateWritesToUnderrun } from '../../support/underruns.js';

const run = setUpRecipePage();

test("the README's example plays a response that brings 20 ms every 20 ms", async () => {
  async function sendInRealTime(response) {
    const packet = toS16(new Float32Array(480).fill(0.5));
    const startMs = performance.now();
    for (let index = 0; index < 100; index++) {
      await delay(Math.max(0, startMs + 20 * index - performance.now()));
      response.write(packet);
    }
    response.end();
  }
  const result = await run(
    [],
    async ({ WriteLog, contextOptions, load, mark, once, players, take, until }) => {
      delete contextOptions.latencyHint;
      const log = new WriteLog(() => players[0]);
      const { fetch } = window;
      window.fetch = async (url) => {
        // A context that is still starting would queue the first packets, which is a margin of its own.
        await until(() => players[0].context.currentTime > 0.1);
        const response = await fetch(url);
        return new Response(response.body.pipeThrough(log.createTap(48000)), response);
      };
      const logged = [];
      console.log = (value) => logged.push(value);
      mark('click');
      await once(window, 'click');
      await load('/readme/playback.js');
      const [{ underruns }] = players;
      return { logged, underruns, writes: await log.getWrites(), audio: await take() };
    },
    () => ({ routes: { '/speech.pcm': sendInRealTime } }),
  );
  expect(result.logged).toEqual([{ complete: true, playedFrames: 48000 }]);
  expectOnlyLateWritesToUnderrun(result);
});

test('a capture that is piped to a player plays whole', async () => {
  const result = await run(
    ['library.js'],
    async ({ createCaptureNode, createPlayerNode, WriteLog, contextOptions, mark, once, pass, take }) => {
      delete contextOptions.latencyHint;
      mark('click');
      await once(window, 'click');
      const context = new AudioContext();
      const player = await createPlayerNode(context, { inputRate: 16000 });
      player.connect(context.destination);
      await pass(context, 0.1);
      const capture = await createCaptureNode(context, { outputRate: 16000 });
      const source = new ConstantSourceNode(context, { offset: 0.5 });
      source.connect(capture);
      source.start();
      const log = new WriteLog(() => player);
      const piping = capture.readable.pipeThrough(log.createTap(16000)).pipeTo(player.writable);
      await pass(context, 2);
      await Promise.all([capture.end(), piping]);
      const { underruns, playedFrames } = player;
      return { underruns, playedFrames, writes: await log.getWrites(), audio: await take() };
    },
  );
  expect(result.playedFrames / 16000).toBeCloseTo(result.writes.at(-1).position, 6);
  expectOnlyLateWritesToUnderrun(result);
});
