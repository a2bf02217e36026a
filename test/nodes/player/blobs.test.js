// Blobs, as a WebSocket gives them by default: read in the background, and played in the order of the calls.
import { resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { IS_LITE, SIDES } from '../../support/entry.js';
import { settle, settled, watch } from '../../support/fake-audio.js';
import { createDeferredBlob, openPlayer } from '../../support/player.js';
import { concat, distance, noise, peak, trim } from '../../support/signals.js';
import { bytesOf } from '../../support/streams.js';

const converted = (samples, inputRate = 24000) => resample(samples, { inputRate, outputRate: 48000 });

describe.each(SIDES)('from %s', (where) => {
  const open = (options) => openPlayer(where, { format: 'f32', ...options });

  test.each([
    ['the default track', (player) => player],
    ['an opened track', (player) => player.open()],
    ['a track with an id', (player) => player.track('a')],
  ])('on %s, Blobs split anywhere and other chunks keep their order', async (_, targetOf) => {
    const { player, hear } = await open();
    const input = noise(4000);
    const bytes = Buffer.from(bytesOf(input));
    const blobs = [createDeferredBlob(bytes.subarray(0, 1001)), createDeferredBlob(bytes.subarray(4000, 8000))];
    const target = targetOf(player);
    const reused = [Buffer.from(bytes.subarray(1001, 4000)), input.slice(2000, 3000), input.slice(3000)];
    for (const chunk of [blobs[0], reused[0], blobs[1], reused[1], [reused[2]]]) target.write(chunk);
    for (const array of reused) array.fill(0);
    expect(() => target.write('AAAA')).toThrow(/base64/);
    const [ended, synced] = [watch(target.end()), watch(player.sync())];
    blobs[1].release();
    await settle();
    expect(synced.state).toBe('pending');
    blobs[0].release();
    expect(distance(trim(await hear(0.2)), converted(input))).toBe(0);
    expect([synced.state, ended.value.complete ?? ended.value]).toEqual(['resolved', true]);
  });

  test('later streams, tracks, rates and filters wait their turn', async () => {
    const { player, hear } = await open();
    const inputs = [1, 2, 3].map((seed) => noise(800, seed));
    const blobs = inputs.map(createDeferredBlob);
    player.write(blobs[0]);
    expect(() => player.setInputRate(8000)).toThrow(/between streams/);
    player.end();
    player.setInputRate(8000);
    player.write(blobs[1]);
    player.end();
    player.play(inputs[2], { inputRate: 8000 });
    if (!IS_LITE) player.setFilter({ quality: 'high' });
    for (const blob of blobs) blob.release();
    const expected = concat([converted(inputs[0]), converted(concat(inputs.slice(1)), 8000)]);
    expect(distance(trim(await hear(0.3)), expected)).toBe(0);
  });

  test.each([
    ['play', (player, stream) => player.play(stream).finished],
    ['writable', (player, stream) => stream.pipeTo(player.writable)],
  ])('%s takes a stream of them, no faster than it plays', async (_, feed) => {
    const { player, hear } = await open({ highWaterMark: 0.1 });
    let read = 0;
    const pull = (controller) => {
      const blob = createDeferredBlob(new Float32Array(480).fill(0.5));
      blob.release();
      return ++read > 20 ? controller.close() : controller.enqueue(blob);
    };
    const done = watch(feed(player, new ReadableStream({ pull }, { highWaterMark: 0 })));
    await settle();
    expect(read).toBeLessThan(9);
    expect([trim(await hear(0.5)).length, done.state]).toEqual([19200, 'resolved']);
  });

  test('a stop and an interruption wait for no Blob, and none of it plays', async () => {
    const { player, hear } = await open();
    const blobs = [1, 2, 3].map(() => createDeferredBlob(noise(800)));
    const track = player.open();
    track.write(blobs[0]);
    track.stop();
    expect(await settled(track.finished)).toEqual({ complete: false, playedFrames: 0 });
    player.write(blobs[1]);
    const ended = player.end();
    player.track('a').write(blobs[2]);
    player.track('a').write(noise(800));
    expect(await settled(player.interrupt())).toBe(0);
    expect(await ended).toBe(false);
    for (const blob of blobs) blob.release();
    expect(peak(await hear(0.3))).toBe(0);
  });

  test('a call from the `error` listener follows the calls that waited behind the bad Blob', async () => {
    const { player, hear } = await open();
    const ogg = createDeferredBlob(Buffer.from('OggS\0 and more'));
    player.addEventListener('error', () => player.interrupt());
    player.write(ogg);
    const finished = watch(player.open().finished);
    ogg.release();
    await hear(0.01);
    expect([finished.value, player.state]).toEqual([{ complete: false, playedFrames: 0 }, 'idle']);
  });

  test('those that are waiting count toward maxBuffered', async () => {
    const { player } = await open({ maxBuffered: 1 });
    const write = () => player.write(createDeferredBlob(new Float32Array(2400)));
    for (let i = 0; i < 10; i++) write();
    expect(write).toThrow(/maxBuffered/);
    await settled(player.interrupt());
    write();
  });

  test('one that cannot be read, or is no audio, fails its track; on the default track it fires error', async () => {
    const { player, events, hear } = await open();
    const [unreadable, ogg] = [createDeferredBlob(noise(8)), createDeferredBlob(Buffer.from('OggS\0 and more'))];
    const track = player.open();
    track.write(unreadable);
    const finished = watch(track.finished);
    player.write(ogg);
    unreadable.refuse(new Error('gone'));
    ogg.release();
    await hear(0.01);
    expect([finished.error.message, events]).toEqual(['gone', ['error']]);
    expect(() => player.write(noise(8))).toThrow(/Ogg/);
    expect(await settled(player.end())).toBe(false);
  });
});
