// Down-mixes against FFmpeg's, for the layouts that Web Audio does not define.
import { execFileSync } from 'node:child_process';
import { PcmResampler } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { buildWav } from '../support/wav.js';

const LAYOUTS = {
  2.1: 0xb,
  '3.0': 0x7,
  '3.0(back)': 0x103,
  '4.0': 0x107,
  3.1: 0xf,
  4.1: 0x10f,
  '5.0': 0x37,
  '5.0(side)': 0x607,
  5.1: 0x3f,
  '5.1(side)': 0x60f,
  '6.0': 0x707,
  '6.0(front)': 0x6c3,
  hexagonal: 0x137,
  6.1: 0x70f,
  '6.1(back)': 0x13f,
  '7.0': 0x637,
  7.1: 0x63f,
  '7.1(wide)': 0xff,
  '7.1(wide-side)': 0x6cf,
  octagonal: 0x737,
};
/** By channel count, from 1. */
const OUTPUT_LAYOUTS = ['mono', 'stereo', '3.0', 'quad', '5.0', '5.1', '6.1', '7.1'];

describe.each([
  ['f32', Float32Array, 1e-6],
  // Both scale an integer mix so that it cannot clip, and round to a step.
  ['s16', Int16Array, 1],
])('to %s', (format, SampleArray, tolerance) => {
  test.each(Object.entries(LAYOUTS))('%s is mixed as FFmpeg mixes it', (_, mask) => {
    const inputCount = mask.toString(2).replaceAll('0', '').length;
    // Frame c is an impulse in channel c, so the output is the matrix of gains.
    const impulses = Array.from({ length: inputCount }, (_, c) => new Float32Array(inputCount).fill(0.5, c, c + 1));
    const input = buildWav(impulses, 48000, { mask });
    for (const [index, layout] of OUTPUT_LAYOUTS.slice(0, inputCount - 1).entries()) {
      const filter = `aresample=ochl=${layout}:osf=${format === 'f32' ? 'flt' : 's16'}`;
      const args = ['-v', 'error', '-i', '-', '-af', filter, '-f', `${format}le`, '-'];
      const expected = new SampleArray(Uint8Array.from(execFileSync('ffmpeg', args, { input })).buffer);
      const resampler = new PcmResampler({ outputRate: 48000, outputChannels: index + 1, outputFormat: format });
      const actual = resampler.process(input);
      expect(actual).toHaveLength(expected.length);
      const error = Math.max(...expected.map((sample, i) => Math.abs(sample - actual[i])));
      expect(error, `to ${layout}: ${actual} and ${expected}`).toBeLessThanOrEqual(tolerance);
    }
  });
});
