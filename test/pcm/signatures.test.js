// Format detection: text and compressed audio are rejected by name, and raw PCM never is.
import { PcmResampler } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { identifyStream } from '../../src/pcm/signatures.ts';
import { noise, random, tone } from '../support/signals.js';
import { join } from '../support/wav.js';

/** Identifies a stream that arrives `step` bytes at a time. Returns the result, and the bytes that it needed. */
function identifyIncrementally(bytes, mimeType, { format = 's16', step = bytes.length } = {}) {
  for (let length = step; ; length += step) {
    const kind = identifyStream(
      bytes.subarray(0, length),
      length >= bytes.length + step,
      { format, channels: 1 },
      mimeType,
    );
    if (kind) return { kind: kind.message ?? kind, length };
  }
}

test.each([
  [/JSON/, 'application/json', '[{"error":"quota exceeded"}]'],
  [/JSON/, 'application/json', JSON.stringify(Array(200).fill(-0.25))],
  [/JSON/, 'application/json', JSON.stringify([{ détail: '配额'.repeat(99) }], null, 2)],
  [/JSON/, 'application/problem+json', '[]'],
  [/JSON/, undefined, '{"error":"quota exceeded"}'],
  [/event stream/, 'text/event-stream', `data: ${'A'.repeat(400)}\n\n`],
  [/event stream/, 'text/event-stream', ': ping\n\nevent: audio\ndata: {}\n\n'.repeat(20)],
  [/HTML/, 'text/html', `\n\n<html lang="en">${'<br>'.repeat(99)}`],
  [/HTML/, 'audio/wav', '<!DOCTYPE html>'],
  [/XML/, 'application/xml', `<?xml version="1.0"?>${'<a/>'.repeat(99)}`],
  [/text/, 'text/plain', 'Too many requests. '.repeat(20)],
  [/base64/, 'text/plain', Buffer.from(noise(200).buffer).toString('base64')],
])('rejects %s under %s, however it is split', (name, mimeType, text) => {
  const { kind } = identifyIncrementally(Buffer.from(text), mimeType);
  expect(kind).toMatch(name);
  expect(identifyIncrementally(Buffer.from(text), mimeType, { step: 1 }).kind).toBe(kind);
});

test.each([
  ['MP3', 'audio/mpeg', [0xff, 0xfb, 0x90], 417],
  ['AAC', 'audio/aac', [0xff, 0xf1, 0x50, 0x80, 0x20, 0x1f, 0xfc], 256],
])('%s that starts in mid-frame is rejected under its type, however it is split', (name, mimeType, header, length) => {
  const nextRandom = random(1);
  const createFrame = () =>
    join(
      header,
      Uint8Array.from({ length: length - header.length }, () => 256 * nextRandom()),
    );
  const stream = join(...Array.from({ length: 12 }, createFrame));
  for (let from = 0; from < length; from += 13) {
    for (const step of [7, 9999])
      expect(identifyIncrementally(stream.subarray(from), mimeType, { step }).kind).toMatch(name);
  }
  expect(identifyIncrementally(stream, undefined, { step: 1 }).kind).toMatch(name);
});

test.each(['<', '{', '[', '{"', '<p>'])('raw PCM that opens with %s is played under a text type', (prefix) => {
  const bytes = join(prefix, new Uint8Array(noise(99).buffer));
  for (const type of ['text/html', 'application/json'])
    expect(identifyIncrementally(bytes, type, { step: 1 }).kind).toBe('raw');
});

describe.each(['s16', 's16be', 's24', 'f32', 'u8', 'mulaw', 'alaw'])('raw %s', (format) => {
  const FRAMES = 4000;
  const nextRandom = random(7);
  const getRandomGain = () => 10 ** (-4 * nextRandom());
  const scaleSamples = (samples, gain) => samples.map((sample) => sample * gain);

  /** Pulses at a pitch through one formant, over low-level noise. */
  function synthesizeVoice(seed) {
    const [period, formant] = [Math.round(40 + 200 * nextRandom()), 0.05 + 0.4 * nextRandom()];
    const samples = scaleSamples(noise(FRAMES, seed), 0.002);
    for (let i = 2; i < FRAMES; i++) {
      samples[i] += (i % period ? 0 : 0.05) + 1.94 * Math.cos(formant) * samples[i - 1] - 0.9409 * samples[i - 2];
    }
    return samples;
  }

  const signals = [new Float32Array(FRAMES)];
  for (let seed = 1; seed <= 60; seed++)
    signals.push(
      scaleSamples(noise(FRAMES, seed), getRandomGain()),
      scaleSamples(synthesizeVoice(seed), getRandomGain()),
    );
  // Periods that divide the lengths of MP3 frames, so that one false header is followed by another.
  for (const period of [6, 8, 12, 16, 24, 32, 48, 72, 96, 120, 144, 192, 240, 288, 480, 2400]) {
    for (let i = 0; i < 20; i++)
      signals.push(tone(1, period, FRAMES, { amplitude: getRandomGain(), phase: 7 * nextRandom() }));
  }
  const encoder = new PcmResampler({ inputRate: 8000, outputRate: 8000, outputFormat: format, bytes: true });
  const streams = signals.map((signal) => encoder.process([signal]));

  test.each([undefined, 'audio/mpeg', 'audio/aac', 'text/html', 'application/json', 'text/event-stream'])(
    'noise, tones, silence and speech are never rejected under %s',
    (mimeType) => {
      const kinds = streams.map((bytes) => identifyIncrementally(bytes, mimeType, { format }).kind);
      expect(kinds.filter((kind) => kind !== 'raw')).toEqual([]);
    },
  );

  test('with no type is seldom held for more than a few bytes', () => {
    const held = streams.filter((bytes) => identifyIncrementally(bytes, undefined, { format, step: 4 }).length > 12);
    expect(held.length / streams.length).toBeLessThan(0.01);
  });
});
