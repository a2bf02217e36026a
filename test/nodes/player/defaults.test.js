// Programs that give no option but the rate, and must lose nothing.
import { createPlayerNode, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { inMain, mainTest, SIDES } from '../../support/entry.js';
import { deliver, FakeContext, settle, settled, watch } from '../../support/fake-audio.js';
import { createAudioBuffer, createDeferredBlob, openPlayer } from '../../support/player.js';
import { concat, distance, noise, trim } from '../../support/signals.js';
import { encodeWav } from '../../support/wav.js';

const convert = (samples, inputRate = 24000) => resample(samples, { inputRate, outputRate: 48000 });
const createLevel = (frameCount, level = 0.5) => new Float32Array(frameCount).fill(level);
const countAudibleFrames = (output) => output.filter(Boolean).length;

/** µ-law whose first bytes are also a valid MP3 frame header, so that the format sniffer holds it. */
function createAmbiguousMuLaw(byteCount) {
  const bytes = new Uint8Array(byteCount).fill(0xe7);
  bytes.set([0xff, 0xf8, 0xf6, 0xf4, 0xfb, 0xe7]);
  return bytes;
}

test('the options are optional', async () => {
  const player = await settled(createPlayerNode(new FakeContext()));
  expect([player.channels, player.inputRate]).toEqual([2, 0]);
});

describe.each(SIDES)('from %s', (side) => {
  const open = (options) => openPlayer(side, options);

  describe('channels', () => {
    const [left, right, mono] = [1, 2, 3].map((seed) => noise(2400, seed));

    test('a stereo AudioBuffer stays stereo, and raw PCM is mono on both sides', async () => {
      const { context, node, player } = await open();
      player.play(createAudioBuffer([left, right], 24000));
      await context.run(0.2);
      expect(node.take().map((plane, index) => distance(trim(plane), convert([left, right][index])))).toEqual([0, 0]);
      player.play(mono);
      await context.run(0.2);
      expect(node.take().map((plane) => distance(trim(plane), convert(mono)))).toEqual([0, 0]);
    });

    test.each([
      [{}],
      [{ kernel: 'js' }],
      ...inMain([{ structure: 'symmetric', stages: 'single' }], [{ maxLatency: 0.04 }], [{ speedRange: [0.5, 2] }]),
    ])('mono and stereo join as one stream, within a track too: %j', async (options) => {
      const { context, node, player } = await open(options);
      const track = player.open();
      for (const chunk of [mono, createAudioBuffer([left, right], 24000)]) track.write(chunk);
      track.end();
      player.play(mono);
      await context.run(0.4);
      const expected = resample(
        [left, right].map((plane) => concat([mono, plane, mono])),
        { inputRate: 24000, outputRate: 48000, ...options },
      );
      for (const [index, plane] of node.take().entries())
        expect(distance(plane.subarray(0, 14400), expected[index])).toBeLessThan(1e-6);
    });

    test('`channels: 1` mixes to mono', async () => {
      const { context, node, player } = await open({ channels: 1 });
      player.play(createAudioBuffer([createLevel(2400, 0.5), createLevel(2400, 0.25)], 24000));
      await context.run(0.05);
      expect(node.take().map((plane) => plane.at(-1))).toEqual([expect.closeTo(0.375, 5)]);
    });
  });

  describe('`write` with no `end()`', () => {
    test('plays its tail, and does not block a later track', async () => {
      const { player, hear } = await open();
      player.write(createLevel(2400));
      const later = player.play(createLevel(1200, -0.5));
      const output = await hear(0.5);
      expect([countAudibleFrames(output), player.state]).toEqual([7200, 'idle']);
      expect(await later.finished).toEqual({ complete: true, playedFrames: 1200 });
    });

    test('goes on after a pause as the same stream, with a sample split across it', async () => {
      const { player, hear } = await open({ format: 's16' });
      const bytes = new Uint8Array(new Int16Array(4800).fill(0x4001).buffer);
      player.write(bytes.subarray(0, 4801));
      await hear(1);
      player.write(bytes.subarray(4801));
      const ended = player.end();
      expect((await hear(0.05)).at(-1)).toBeCloseTo(0.5, 3);
      await hear(0.1);
      expect([await ended, player.playedFrames]).toEqual([true, 4800]);
    });

    test('rejects every unknown option', async () => {
      const { player } = await open();
      for (const target of [player, player.open()])
        expect(() => target.write(createLevel(1), { rate: 8000 })).toThrow(/Unknown key 'rate'/);
    });
  });

  test('`tracks` lists the queued tracks of this side in order, so that a barge-in can report each', async () => {
    const { player, hear } = await open();
    const queued = ['a', 'b', 'c'].map((id) => player.track(id));
    for (const track of queued) track.write(createLevel(9600));
    player.write(createLevel(2400));
    expect(player.tracks).toEqual(queued);
    await hear(0.6);
    const snapshot = player.tracks;
    await settled(player.interrupt());
    expect(snapshot.map(({ id, playedFrames }) => [id, playedFrames > 0])).toEqual([
      ['b', true],
      ['c', false],
    ]);
    expect(player.tracks).toEqual([]);
  });

  describe('an opening that the format sniffer holds', () => {
    const MU_LAW = { inputRate: 8000, format: 'mulaw' };

    test('keeps the timestamp of each packet', async () => {
      const { player, hear } = await open(MU_LAW);
      const bytes = createAmbiguousMuLaw(8000);
      const track = player.open();
      for (let index = 0; index < 50; index++)
        track.write(bytes.subarray(160 * index, 160 * (index + 1)), { timestamp: 7 + index / 50 });
      track.end();
      await hear(1.1);
      expect([await track.finished, player.droppedFrames]).toEqual([{ complete: true, playedFrames: 8000 }, 0]);
      expect(track.currentTime).toBeCloseTo(8, 9);
    });

    test.each([
      ['a track with an id', {}, (player) => player.track('a')],
      ['`write`', {}, (player) => player],
      ['an open track with maxWait', { maxWait: 0.05 }, (player) => player.open()],
      ...inMain(['an open track in live mode', { mode: 'live' }, (player) => player.open()]),
    ])('plays with no `end()`, on %s', async (_, options, getTarget) => {
      const { player, hear } = await open({ ...MU_LAW, ...options });
      getTarget(player).write(createAmbiguousMuLaw(2000));
      await hear(1);
      expect(player.playedFrames).toBe(2000);
    });

    test('keeps its position in the queue', async () => {
      const { player, hear } = await open(MU_LAW);
      player.track('a').write(createAmbiguousMuLaw(2000));
      const later = player.play(createLevel(800), { format: 'f32' });
      await hear(1);
      expect(await player.track('a').started).toBeLessThan(await later.started);
    });
  });

  mainTest.each([1, 8])('no write is dropped behind Blobs of %d rates and a change of filter', async (rateCount) => {
    const { player, hear } = await open({ inputRate: 8000 });
    const blobs = Array.from({ length: rateCount }, (_, index) => {
      const blob = createDeferredBlob(createLevel(160));
      const track = player.open({ inputRate: 16000 + 1000 * index, format: 'f32' });
      track.write(blob);
      track.end();
      return blob;
    });
    const last = player.play(createLevel(800));
    if (rateCount === 1) player.setFilter({ quality: 'fast' });
    for (const blob of blobs) blob.release();
    await hear(0.3);
    expect(await last.finished).toEqual({ complete: true, playedFrames: 800 });
  });

  test('disposal with a Blob pending finishes its track as incomplete', async () => {
    const { node, player } = await open({ format: 'f32' });
    const track = player.open();
    track.write(createDeferredBlob(createLevel(160)));
    const finished = track.end();
    node.dispose();
    expect(await settled(finished)).toEqual({ complete: false, playedFrames: 0 });
  });

  test('gaps between timestamps count toward maxBuffered', async () => {
    const { player } = await open({ maxBuffered: 60 });
    const track = player.open();
    expect(() => {
      for (let index = 0; index < 2000; index++) track.write(createLevel(480), { timestamp: 4.9 * index });
    }).toThrow(/maxBuffered/);
    await settled(player.sync());
    expect(player.bufferedTime).toBeCloseTo(58.82, 6);
  });

  describe.skipIf(SIDES.length === 1)('in live mode', () => {
    const wav = encodeWav([createLevel(80_000)], 8000, { bits: 16 });
    const createStream = (bytes) =>
      ReadableStream.from(Array.from({ length: 40 }, (_, index) => bytes.subarray(4100 * index, 4100 * (index + 1))));
    const raw = wav.subarray(44);

    test.each([
      ['a Content-Length', () => new Response(createStream(raw), { headers: { 'content-length': raw.length } })],
      ['a Blob', () => Object.assign(new Blob([raw]), { stream: () => createStream(raw) })],
      ['a length in its WAV header', () => new Response(createStream(wav))],
    ])('a source with %s plays whole, under backpressure', async (_, createSource) => {
      const { player, hear } = await open({ mode: 'live', conceal: true, inputRate: 8000, format: 's16' });
      const track = player.play(createSource());
      await hear(1);
      expect(player.bufferedTime).toBeLessThan(3);
      await hear(9.2);
      expect([await track.finished, player.droppedFrames]).toEqual([{ complete: true, playedFrames: 80_000 }, 0]);
    });

    test('a feed that waits behind such a source skips its own backlog, and none of that source', async () => {
      const { player, hear } = await open({ mode: 'live', inputRate: 8000 });
      const clip = player.play(new Blob([encodeWav([createLevel(24_000)], 8000)]));
      const feed = player.open();
      for (let index = 0; index < 200; index++, await hear(0.0186)) feed.write(createLevel(149));
      expect(await clip.finished).toEqual({ complete: true, playedFrames: 24_000 });
      expect(player.bufferedTime).toBeLessThan(0.15);
    });
  });
});

test('one signal stops any number of tracks with one status report, and one pass over the queue', async () => {
  const { node, player } = await openPlayer('the page');
  const controller = new AbortController();
  const tracks = Array.from({ length: 2000 }, () => player.play(createLevel(24), { signal: controller.signal }));
  const outcomes = tracks.map(({ finished }) => watch(finished));
  await settle();
  const { onmessage } = node.port;
  const reportTypes = [];
  node.port.onmessage = (event) => {
    reportTypes.push(event.data.type);
    onmessage(event);
  };
  controller.abort();
  deliver();
  await settle();
  expect(reportTypes.filter((type) => type === 'status').length).toBeLessThanOrEqual(2);
  expect(outcomes.every(({ value }) => value.complete === false)).toBe(true);
});
