// The recipes that keep the microphone's audio. Each is judged against what the device gave.
import { expect, test } from 'vitest';
import { setUpRecipePage } from '../support/recipe-page.js';
import { expectUnbroken, fromChunks } from '../support/recipes/microphone.js';

const run = setUpRecipePage();

test('speech comes with the half second before it, and no chunk comes twice', async () => {
  const { indexes, chunks, device } = await run(
    ['lead-in.js', 'library.js'],
    async ({ speechWithLeadIn, openMicrophone, released, take }) => {
      const audio = { noiseSuppression: false };
      const microphone = await openMicrophone({ outputRate: 16000, format: 's16', audio });
      const seen = [];
      async function isSpeech(chunk) {
        const index = seen.push(chunk) - 1;
        return (index >= 35 && index < 40) || index >= 50;
      }
      const chunks = [];
      for await (const chunk of speechWithLeadIn(microphone, isSpeech)) {
        if (chunks.push(chunk) === 45) break;
      }
      await released();
      return { indexes: chunks.map((chunk) => seen.indexOf(chunk)), chunks, device: await take('microphone') };
    },
  );
  expect(indexes).toEqual(Array.from({ length: 45 }, (_, n) => 35 - 25 + n));
  expectUnbroken(fromChunks(chunks), device);
});

test('a recording is saved as a WAV file that the browser reads', async () => {
  const { name, type, samples, device } = await run(
    ['save.js'],
    async ({ record, save, contexts, released, take, until }) => {
      const controller = new AbortController();
      const recording = record(controller.signal);
      await until(() => contexts[0]?.taps.microphone.secondsOver(0) > 0.6);
      controller.abort();
      const file = await recording;
      await released();
      const link = await new Promise((resolve) => {
        HTMLAnchorElement.prototype.click = function () {
          resolve(this);
        };
        save(file);
      });
      const blob = await (await fetch(link.href)).blob();
      const buffer = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(await blob.arrayBuffer());
      return {
        name: link.download,
        type: blob.type,
        samples: buffer.getChannelData(0),
        device: await take('microphone'),
      };
    },
  );
  expect([name, type]).toEqual(['recording.wav', 'audio/wav']);
  expect(samples.length).toBeGreaterThan(0.55 * 16000);
  expectUnbroken(samples, device);
});

test('a recording keeps its audio when the device is lost', async () => {
  const { samples, device } = await run(
    ['save.js'],
    async ({ record, contexts, released, take, unplugDevice, until }) => {
      const recording = record(new AbortController().signal);
      await until(() => contexts[0]?.taps.microphone.secondsOver(0) > 0.7);
      unplugDevice();
      const file = await recording;
      await released();
      const buffer = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(await file.arrayBuffer());
      return { samples: buffer.getChannelData(0), device: await take('microphone') };
    },
  );
  const audibleFrames = samples.findLastIndex(Boolean) + 1;
  expect(audibleFrames).toBeGreaterThan(0.55 * 16000);
  expectUnbroken(samples.subarray(0, audibleFrames), device);
});

test('a reconnecting sender returns its unconfirmed chunks when the device is lost', async () => {
  const { chunks, device } = await run(
    ['reconnect.js'],
    async ({ sendAcrossDrops, contexts, released, socketUrl, take, unplugDevice, until }) => {
      const sending = sendAcrossDrops(socketUrl, new AbortController().signal);
      await until(() => contexts[0]?.taps.microphone.secondsOver(0) > 0.7);
      unplugDevice();
      const chunks = await sending;
      await released();
      return { chunks, device: await take('microphone') };
    },
    () => ({ onSocket() {} }),
  );
  const samples = fromChunks(chunks);
  const audibleFrames = samples.findLastIndex(Boolean) + 1;
  expect(audibleFrames).toBeGreaterThan(0.55 * 16000);
  expectUnbroken(samples.subarray(0, audibleFrames), device);
});
