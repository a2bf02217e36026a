// What a MIME type says of raw PCM, and the lowest rate that a type or a header may declare.
import { resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { SIDES } from '../../support/entry.js';
import { watch } from '../../support/fake-audio.js';
import { openPlayer } from '../../support/player.js';
import { distance, trim } from '../../support/signals.js';
import { buildWav } from '../../support/wav.js';

const FRAMES = 400;
const repeated = (...bytes) => Uint8Array.from(Array(FRAMES).fill(bytes).flat());
const [HALF, HALF_BE] = [repeated(0, 0x40), repeated(0x40, 0)];
const wavAt = (rate) => buildWav([Array(FRAMES).fill(0.5)], rate);

/** A Blob whose reading takes no real time. */
function blobOf(bytes, type) {
  const stream = () => ReadableStream.from([bytes]);
  return Object.assign(new Blob([bytes], { type }), { stream, arrayBuffer: async () => Uint8Array.from(bytes).buffer });
}

const WAYS = {
  'a Response': (player, bytes, type, own) =>
    player.play(new Response(bytes, { headers: { 'content-type': type } }), own),
  'a Blob': (player, bytes, type, own) => player.play(blobOf(bytes, type), own),
  'a first Blob that is written': (player, bytes, type, own) => {
    const track = player.open(own);
    track.write(blobOf(bytes.subarray(0, 101), type));
    track.write(blobOf(bytes.subarray(101), 'audio/pcm;rate=11025'));
    track.end();
    return track;
  },
};

describe.each(SIDES)('from %s', (where) => {
  describe.each(Object.entries(WAYS))('%s', (_, play) => {
    test.each([
      ['audio/L16;rate=16000', {}, {}, HALF, 16000, 0.5],
      ['audio/L16; codec=pcm; Rate="16000"; channels=2', { channels: 1 }, {}, repeated(0, 0x40, 0, 0), 16000, 0.25],
      ['audio/L16;rate=16000', { channels: 2 }, {}, HALF, 16000, 0.5],
      ['audio/L16;rate=16000', { format: 's16be' }, {}, HALF_BE, 16000, 0.5],
      ['audio/L16;rate=16000', {}, { format: 's16be' }, HALF_BE, 16000, 0.5],
      ['audio/L16;rate=16;channels=2', { minInputRate: 8000 }, { inputRate: 8000, channels: 1 }, HALF, 8000, 0.5],
      ['audio/L16;endianness=big-endian', {}, {}, HALF_BE, 24000, 0.5],
      ['audio/L16;endianness=little-endian', { format: 's16be' }, {}, HALF, 24000, 0.5],
      ['audio/pcm;endianness=big-endian', { format: 's16' }, {}, HALF_BE, 24000, 0.5],
      ['audio/L24;endianness=little-endian', {}, {}, repeated(0, 0, 0x40), 24000, 0.5],
      ['audio/L24', { format: 's24' }, {}, repeated(0, 0, 0x40), 24000, 0.5],
      ['audio/L8', {}, {}, repeated(192), 24000, 0.5],
      ['audio/pcm', { format: 's8' }, {}, repeated(64), 24000, 0.5],
      ['audio/L16', {}, {}, HALF, 24000, 0.5],
      ['audio/pcm;rate=16000', { format: 'u8', inputRate: undefined }, {}, repeated(192), 16000, 0.5],
      ['audio/basic', {}, {}, repeated(0x80), 8000, 32124 / 32768],
      ['audio/PCMU', { minInputRate: 8000 }, {}, repeated(0x80), 8000, 32124 / 32768],
      ['audio/PCMA', {}, {}, repeated(0xaa), 8000, 32256 / 32768],
      ['audio/x-mulaw', {}, {}, repeated(0x80), 8000, 32124 / 32768],
      ['audio/ulaw', {}, {}, repeated(0x80), 8000, 32124 / 32768],
      ['audio/alaw;rate=16000', {}, {}, repeated(0xaa), 16000, 32256 / 32768],
      ['audio/L16;rate=0', {}, {}, wavAt(16000), 16000, 0.5],
      ['audio/mpeg;rate=8000', { format: 's16' }, {}, HALF, 24000, 0.5],
    ])('of %s, with a player of %j and a track of %j', async (type, options, own, bytes, inputRate, level) => {
      const { player, hear } = await openPlayer(where, options);
      const track = play(player, bytes, type, own);
      const expected = resample(new Float32Array(FRAMES).fill(level), { inputRate, outputRate: 48000 });
      expect(distance(trim(await hear(0.15)), expected)).toBe(0);
      expect([track.inputRate, await track.finished]).toEqual([inputRate, { complete: true, playedFrames: FRAMES }]);
    });

    test.each([
      [/WAV declares 4000 Hz.*minInputRate is 8000/, 'audio/wav', wavAt(4000)],
      [/MIME type.*4000 Hz.*minInputRate is 8000/, 'audio/pcm;rate=4000', HALF],
      [/MIME type.*rate must be.*'fast'/, 'audio/L16;rate=fast', HALF],
      [/MIME type.*channels must be.*got 0/, 'audio/L16;channels=0', HALF],
      [/audio\/L24.*big-endian 24-bit/i, 'audio/L24', repeated(0x40, 0, 0)],
      [/format is required/, 'audio/pcm', HALF],
      [/format is required/, 'application/octet-stream', HALF],
      [/event stream/, 'text/event-stream', Buffer.from('data: {"audio":"AAAA"}\n\n')],
    ])('fails with %s', async (message, type, bytes) => {
      const { player, hear } = await openPlayer(where, { minInputRate: 8000 });
      const finished = watch(play(player, bytes, type, {}).finished);
      expect((await hear(0.1)).some(Boolean)).toBe(false);
      expect(finished.state).toBe('rejected');
      expect(finished.error.message).toMatch(message);
    });
  });

  test("the default track takes its first Blob's type, and keeps to minInputRate", async () => {
    const { player, hear } = await openPlayer(where, { minInputRate: 8000 });
    player.write(blobOf(HALF, 'audio/L16;rate=16000'));
    player.end();
    const expected = resample(new Float32Array(FRAMES).fill(0.5), { inputRate: 16000, outputRate: 48000 });
    expect(distance(trim(await hear(0.1)), expected)).toBe(0);
    expect(() => player.write(wavAt(4000))).toThrow(/minInputRate/);
  });

  test('with no format, a typed array is read by its type, and bytes throw and queue nothing', async () => {
    const { player, hear } = await openPlayer(where);
    expect(() => player.write(HALF)).toThrow(
      expect.objectContaining({ name: 'TypeError', message: expect.stringMatching(/^format/) }),
    );
    player.write(new Int16Array(FRAMES).fill(16384));
    player.write(new Float32Array(FRAMES).fill(0.5));
    player.end();
    const expected = resample(new Float32Array(2 * FRAMES).fill(0.5), { inputRate: 24000, outputRate: 48000 });
    expect(distance(trim(await hear(0.15)), expected)).toBe(0);
  });

  test('a Blob counts toward maxBuffered by its type', async () => {
    const { player } = await openPlayer(where, { maxBuffered: 1 });
    expect(() => player.write(blobOf(new Uint8Array(9000), 'audio/basic'))).toThrow(/1\.13 seconds/);
  });
});
