import { describe, expect, test } from 'vitest';
import { bitsOfLabel, hann, LABEL, labelFrequency, makeProbe } from '../../../demo/meter/probe';
import { seededRandom } from '../../../demo/random';
import { convert, kaiser, rounded, slipped } from '../../support/made-converters.js';
import { levelAt, truthOf } from '../../support/made-truth.js';
import { expectTruth, measureSamples, outputOf, probeAt } from '../../support/metering.js';

const RATE = 8000;
const converter = kaiser(12000, RATE, { length: 48, attenuation: 100 });
const [output, truth] = [outputOf(converter), truthOf(converter)];

function joined(...parts) {
  const whole = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

test('a Kaiser filter gets its true figures, and plots of its true response', () => {
  const { plots, notes } = expectTruth(output, truth);
  expect(notes).toEqual([]);
  const { sweep, ...traces } = plots;
  for (const column of sweep) expect(column.every(Number.isFinite)).toBe(true);
  for (const [name, { x, y }] of Object.entries(traces)) {
    expect(x.length, name).toBeGreaterThan(50);
    expect(y.length, name).toBe(x.length);
    expect(y.every(Number.isFinite) && x.every((value, i) => i === 0 || value >= x[i - 1]), name).toBe(true);
  }
  const { response, groupDelay, impulse, tone } = plots;
  expect(response.x.at(-1)).toBeCloseTo(5.6, 1);
  const errors = response.y.map((level, i) => {
    const wanted = levelAt(converter, 1000 * response.x[i]);
    return wanted > -130 ? Math.abs(level - wanted) : 0;
  });
  expect(Math.max(...errors)).toBeLessThan(1);
  expect(Math.max(...groupDelay.y.map(Math.abs))).toBeLessThan(100 / RATE);
  expect(impulse.x[impulse.y.indexOf(1)]).toBeCloseTo(0, 2);
  expect(tone.x[tone.y.indexOf(Math.max(...tone.y))]).toBeCloseTo(0.997, 2);
});

test('a converter that is all but perfect reads over 150 dB, and the file is named as the limit', () => {
  const { figures } = measureSamples(outputOf(kaiser(12000, RATE, { length: 96, attenuation: 190 })), RATE);
  expect(figures.rejection).toBeGreaterThan(150);
  expect(figures.echo).toBeLessThan(-150);
  expect(figures.limited).toContain('rejection');
});

test('gain, inversion and 0.9 s cut from each end change only gain and delay', () => {
  const changed = output.slice(0.9 * RATE, -0.9 * RATE).map((value) => -0.25 * value);
  expectTruth(changed, { ...truth, gain: truth.gain - 12.04, inverted: true, delay: truth.delay - 0.9 });
});

test('minutes of silence change only the delay', () => {
  const silence = new Float32Array(180 * RATE);
  expectTruth(joined(silence, output, silence), { ...truth, delay: truth.delay + 180 });
});

test('of two probes end to end, the first is measured', () => {
  expectTruth(
    joined(
      output,
      output.map((value) => value / 2),
    ),
    truth,
  );
});

test('clipping is found', () => {
  expectTruth(
    output.map((value) => Math.max(-1, Math.min(1, value))),
    { ...truth, clipped: true },
  );
});

test('a frame that is dropped in silence leaves the other figures true', () => {
  expectTruth(slipped(output, 13.7 * RATE, -1), { ...truth, lengthError: -1 });
});

test.each([
  ['an 8-bit file', 8, () => rounded(output, 8)],
  ['a 16-bit file', 16, () => rounded(output, 16)],
  ['a 16-bit probe', 16, () => convert(converter, makeProbe(12000, 16).channels[0])],
])('%s is named as the limit', (name, bits, make) => {
  const { figures, notes } = measureSamples(make(), RATE);
  expect(figures.limited).toContain('rejection');
  // Rounding leaves 6.02 dB a bit and 1.76 for a full-scale tone. A third of the probe's is filtered out.
  expect(figures.floor).toBeCloseTo(6.02 * bits + 1.76 - 6.04 + (name.includes('probe') ? 1.76 : 0), 0);
  expect(figures).toMatchObject({ phase: 'linear', clipped: false });
  expect(Math.abs(figures.passband - truth.passband)).toBeLessThan(0.005);
  expect(notes.join()).toContain(`${name.replace(/^an? /, '')} cannot show`);
});

describe('refuses', () => {
  const random = seededRandom(7);
  const sine = (frequency, n) => Math.sin((2 * Math.PI * frequency * n) / RATE);
  const melody = (_, n) => {
    const pitch = 220 * 2 ** (((7 * Math.floor(n / 2000)) % 24) / 12);
    return 0.3 * Math.exp(-(n % 2000) / 600) * (sine(pitch, n) + sine(2 * pitch, n) / 2);
  };
  const muLaw = (value) => {
    const code = Math.round((127 * Math.log1p(255 * Math.abs(value))) / Math.log(256));
    return (Math.sign(value) * (256 ** (code / 127) - 1)) / 255;
  };
  function ofVersion(version) {
    const tones = bitsOfLabel({ version, rate: RATE, bits: 32 }).map((isSet, bit) => labelFrequency(bit, isSet));
    const label = new Float32Array(LABEL.seconds * RATE).map(
      (_, n, all) => 0.01 * hann(n / all.length) * tones.reduce((sum, frequency) => sum + sine(frequency, n), 0),
    );
    const samples = probeAt(RATE).slice();
    samples.set(label, LABEL.at * RATE);
    return samples;
  }
  const filled = (value, from, to) => output.slice().fill(value, from * RATE, to * RATE);

  test.each([
    ['silence', () => new Float32Array(RATE), /silent/],
    ['an empty file', () => new Float32Array(0), /silent/],
    ['noise', () => new Float32Array(5 * RATE).map(() => random() - 0.5), /not a converted probe/],
    ['music', () => new Float32Array(5 * RATE).map(melody), /not a converted probe/],
    ['a probe without its start', () => output.slice(1.5 * RATE), /cut short: the start/],
    ['a probe without its end', () => output.slice(0, 37 * RATE), /cut short: the last 1.10 s/],
    ['a probe with a second cut out', () => slipped(output, 20 * RATE, -RATE), /missing, damaged or out of place/],
    ['a probe with one sweep silenced for a second', () => filled(0, 5, 6), /gap/],
    ['a probe with its impulses silenced', () => filled(0, 27.2, 30.5), /gap/],
    ['a newer version', () => ofVersion(2), /newer release/],
    ['µ-law', () => output.map(muLaw), /lossy codec/],
    ['NaN', () => filled(Number.NaN, 20, 20.001), /not numbers/],
    ['Infinity', () => filled(Infinity, 20, 20.001), /not numbers/],
  ])('%s', (_, make, message) => {
    expect(() => measureSamples(make(), RATE)).toThrow(message);
  });

  test.each([8707, 16000])('a header that wrongly says %i Hz', (rate) => {
    expect(() => measureSamples(output, rate)).toThrow(/speed or pitch/);
  });
});
