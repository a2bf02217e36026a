import * as fc from 'fast-check';
import { design, resample } from 'polyphase-resampler';
import {
  equiripple,
  frequencyResponse,
  holdInterpolator,
  kaiserLowPass,
  lagrangeInterpolator,
  leastSquaresInterpolator,
  linearInterpolator,
  minimaxInterpolator,
  minimumPhase,
  shortestEquiripple,
  stretchPrototype,
  windowedLowPass,
} from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { measureQuality, PROMISES, probe } from '../support/quality.js';
import { alternations, branchError, meanSquareError, worstError } from '../support/response.js';
import { decibels, distance } from '../support/signals.js';
import { SEEDED } from '../support/streams.js';

const createLowPassBands = (pass, stop, weight = 1) => [
  { from: 0, to: pass, gain: 1 },
  { from: stop, to: 0.5, gain: 0, weight },
];

describe('the Remez exchange', () => {
  test.each([
    ['an odd low-pass', 61, createLowPassBands(0.1, 0.15, 10)],
    ['an even low-pass', 62, createLowPassBands(0.1, 0.15, 10)],
    [
      'a high-pass',
      45,
      [
        { from: 0, to: 0.2, gain: 0 },
        { from: 0.27, to: 0.5, gain: 1 },
      ],
    ],
    [
      'a band-pass',
      100,
      [
        { from: 0, to: 0.1, gain: 0, weight: 5 },
        { from: 0.13, to: 0.25, gain: 1 },
        { from: 0.28, to: 0.5, gain: 0 },
      ],
    ],
    [
      'several stopbands',
      39,
      [
        { from: 0, to: 0.05, gain: 1 },
        { from: 0.15, to: 0.25, gain: 0, weight: 10 },
        { from: 0.35, to: 0.45, gain: 0, weight: 10 },
      ],
    ],
  ])('is optimal for %s, by the alternation theorem', (_, taps, bands) => {
    const h = equiripple({ taps, bands });
    expect(h.length).toBe(taps);
    expect(alternations(h, bands)).toBeGreaterThanOrEqual(Math.ceil(taps / 2) + 1);
  });

  test.each([2000, 2001])('reaches 150 dB at %d taps, and is optimal', (taps) => {
    const bands = createLowPassBands(0.12, 0.1231, 30000);
    const h = equiripple({ taps, bands });
    expect(decibels(worstError(h, bands[1]))).toBeLessThan(-150);
    expect(alternations(h, bands)).toBeGreaterThanOrEqual(Math.ceil(taps / 2) + 1);
  });

  test('is optimal for any low-pass', async () => {
    const share = fc.double({ min: 0, max: 1, noNaN: true });
    await fc.assert(
      fc.property(fc.integer({ min: 12, max: 200 }), share, share, share, (taps, edge, width, weight) => {
        const pass = 0.01 + 0.3 * edge;
        const bands = createLowPassBands(pass, pass + Math.min(0.15, (1 + 6 * width) / taps), 10 ** (5 * weight - 1.5));
        expect(alternations(equiripple({ taps, bands }), bands)).toBeGreaterThanOrEqual(Math.ceil(taps / 2) + 1);
      }),
      SEEDED,
    );
  });

  test('keeps the gain between the bands in check', () => {
    const bands = [
      { from: 0, to: 0.29, gain: 0 },
      { from: 0.301, to: 0.36, gain: 1 },
      { from: 0.402, to: 0.5, gain: 0 },
    ];
    const gap = { from: 0.36, to: 0.402, gain: 0 };
    expect(worstError(equiripple({ taps: 200, bands, maxGain: Number.POSITIVE_INFINITY }), gap)).toBeGreaterThan(100);
    const h = equiripple({ taps: 200, bands });
    expect(worstError(h, gap)).toBeLessThan(1.01);
    expect(Math.max(...bands.map((band) => worstError(h, band)))).toBeLessThan(0.01);
  });

  test('finds the shortest filter: none a tap or two shorter passes', () => {
    const bands = [
      { from: 0, to: 0.2, gain: 1, tolerance: 0.002 },
      { from: 0.24, to: 0.5, gain: 0, tolerance: 1e-5 },
    ];
    const { length } = shortestEquiripple({ bands });
    for (const taps of [length - 1, length - 2]) {
      expect(worstError(equiripple({ taps, bands: createLowPassBands(0.2, 0.24, 200) }), bands[1])).toBeGreaterThan(
        1e-5,
      );
    }
  });

  test('says what to change when it cannot converge', () => {
    expect(() => equiripple({ taps: 801, bands: createLowPassBands(0.05, 0.4) })).toThrow(
      /did not converge.*fewer taps/,
    );
    const bands = [
      { from: 0, to: 0.2, gain: 1, tolerance: 1e-6 },
      { from: 0.2001, to: 0.5, gain: 0, tolerance: 1e-7 },
    ];
    expect(() => shortestEquiripple({ bands })).toThrow(/widen the narrowest transition/);
  });
});

describe('windows', () => {
  test.each([25, 60, 110, 170])('a Kaiser design really reaches %d dB', (attenuation) => {
    const h = kaiserLowPass({ passband: 0.1, stopband: 0.13, attenuation });
    expect(decibels(worstError(h, { from: 0.13, to: 0.5, gain: 0 }))).toBeLessThan(-attenuation);
    expect(worstError(h, { from: 0, to: 0.1, gain: 1 })).toBeLessThan(1 - 10 ** (-0.01 / 20));
  });

  test.each([
    [{ window: 'rectangular' }, 0.9, 21],
    [{ window: 'hamming', alpha: 0.5 }, 3.2, 44],
    [{ window: 'hamming' }, 3.4, 53],
  ])('%o has its textbook stopband', (window, width, attenuation) => {
    const h = windowedLowPass({ taps: 201, cutoff: 0.2, ...window });
    expect(Math.abs(decibels(worstError(h, { from: 0.2 + width / 400, to: 0.5, gain: 0 })) + attenuation)).toBeLessThan(
      1.5,
    );
  });

  test('a stretched prototype keeps its bands at the higher rate', () => {
    const edges = { passband: 0.2, stopband: 0.25, attenuation: 100 };
    const h = stretchPrototype(kaiserLowPass(edges), { ...edges, factor: 7.5 });
    expect(worstError(h, { from: 0, to: 0.2 / 7.5, gain: 1 })).toBeLessThan(0.0012);
    expect(decibels(worstError(h, { from: 0.25 / 7.5, to: 0.5, gain: 0 }))).toBeLessThan(-100);
  });
});

describe('interpolators', () => {
  const options = { factor: 4, halfLength: 5, bandwidth: 0.7 };
  const computePeakError = (h) => Math.max(...Array.from({ length: 701 }, (_, i) => branchError(h, 4, 2, i / 2000)));

  test('least squares has the lower mean error, and minimax the lower peak', () => {
    const [squares, minimax] = [leastSquaresInterpolator(options), minimaxInterpolator(options)];
    expect(meanSquareError(squares, 4, 2, 0.7)).toBeLessThan(0.9 * meanSquareError(minimax, 4, 2, 0.7));
    expect(computePeakError(minimax)).toBeLessThan(0.5 * computePeakError(squares));
    expect(
      alternations(
        minimax.filter((_, k) => k % 4 === 2),
        [{ from: 0, to: 0.35, gain: 1 }],
      ),
    ).toBe(6);
  });

  test('with a spectrum, no change to any tap lowers the error for that signal', () => {
    const spectrum = (f) => 1 / (0.02 + f);
    const h = leastSquaresInterpolator({ ...options, spectrum });
    const least = meanSquareError(h, 4, 1, 0.7, spectrum);
    expect(least).toBeLessThan(0.8 * meanSquareError(leastSquaresInterpolator(options), 4, 1, 0.7, spectrum));
    for (let k = 1; k < h.length; k += 4) {
      for (const nudge of [1e-6, -1e-6])
        expect(meanSquareError(h.with(k, h[k] + nudge), 4, 1, 0.7, spectrum)).toBeGreaterThan(least);
    }
  });

  test('a long least-squares design is not spoilt by its conditioning', () => {
    expect(decibels(computePeakError(leastSquaresInterpolator({ ...options, halfLength: 60 })))).toBeLessThan(-180);
  });

  test('Lagrange, linear and hold have their classical taps', () => {
    expect([...lagrangeInterpolator({ factor: 2, halfLength: 2 })].map((tap) => tap * 16)).toEqual([
      0, -1, 0, 9, 16, 9, 0, -1, 0,
    ]);
    expect([...linearInterpolator({ factor: 4 })].map((tap) => tap * 4)).toEqual([0, 1, 2, 3, 4, 3, 2, 1, 0]);
    expect([...holdInterpolator({ factor: 3 })]).toEqual([1, 1, 1]);
  });

  test.each([
    [3, 7],
    [44100, 16007],
  ])('as methods from %d to %d Hz, they reproduce a cubic, a line and the nearest sample', (inputRate, outputRate) => {
    const shapes = { lagrange: (t) => (t / 50 - 1) ** 3, linear: (t) => t / 100, hold: (t) => Math.round(t) % 7 };
    for (const [method, shape] of Object.entries(shapes)) {
      const output = resample(
        new Float32Array(100).map((_, n) => shape(n)),
        { inputRate, outputRate, method },
      );
      expect(
        distance(output.subarray(6, -6), output.map((_, m) => shape((m * inputRate) / outputRate)).subarray(6, -6)),
      ).toBeLessThan(1e-6);
    }
  });
});

describe('methods in a plan', () => {
  const pairs = [
    { inputRate: 44100, outputRate: 48000 },
    { inputRate: 48000, outputRate: 16000 },
  ];
  const measurePlan = (plan) =>
    measureQuality((input) => resample(input, { plan }), { ...plan, passband: plan.quality.passband, tones: 6 });

  describe.each(['none', 'transition'])('with aliasing %s', (aliasing) => {
    test.each(['kaiser', 'equiripple', 'least-squares', 'minimax'])('%s meets the quality', (method) => {
      for (const rates of pairs) {
        const { ripple, rejection } = measurePlan(design({ ...rates, method, aliasing }));
        expect(ripple).toBeLessThanOrEqual(0.01);
        expect(rejection).toBeGreaterThanOrEqual(125);
      }
    });
  });

  test('aliasing in the transition about halves the taps', () => {
    const [none, transition] = ['none', 'transition'].map((aliasing) =>
      design({ ...pairs[0], aliasing, stages: 'single' }),
    );
    expect(transition.taps / none.taps).toBeLessThan(0.55);
  });

  test.each([
    ...['hamming', 'rectangular', 'lagrange', 'linear', 'hold'].map((method) => ({ method })),
    ...['kaiser', 'equiripple', 'least-squares', 'minimax', 'hamming'].map((method) => ({ method, tapsPerPhase: 48 })),
  ])('%o reports what it reaches', (options) => {
    const plan = design({ ...pairs[0], ...options });
    const { ripple, rejection } = measurePlan(plan);
    // The plan has looked at every tone, and this at a few dozen.
    expect(rejection - plan.achieved.attenuation).toBeGreaterThan(-0.3);
    expect(rejection - plan.achieved.attenuation).toBeLessThan(4);
    expect(Math.abs(ripple / plan.achieved.ripple - 1)).toBeLessThan(0.2);
    if (options.tapsPerPhase) expect(Math.ceil(plan.taps / 160)).toBe(48);
  });

  test('more taps per phase give more attenuation', () => {
    const reached = [4, 16, 64, 128, 200].map(
      (tapsPerPhase) => design({ ...pairs[0], tapsPerPhase }).achieved.attenuation,
    );
    expect(reached).toEqual(reached.toSorted((a, b) => a - b));
    expect(reached[4]).toBeGreaterThan(130);
  });

  test.each(Object.keys(PROMISES))(
    'with minimum phase, %s delays a low tone by at most 12 samples in all',
    (quality) => {
      for (const rates of [
        ...pairs,
        { inputRate: 192000, outputRate: 11025 },
        { inputRate: 8000, outputRate: 44100.5 },
      ]) {
        const plan = design({ ...rates, quality, phase: 'minimum' });
        const lower = Math.min(rates.inputRate, rates.outputRate);
        const { phase } = probe((input) => resample(input, { plan }), rates, lower / 100);
        const shift = ((0.7 - phase) * 100) / (2 * Math.PI);
        expect(shift).toBeGreaterThan(0);
        expect(shift + plan.latency * lower).toBeLessThanOrEqual(12);
      }
    },
  );

  test('minimumPhase keeps the magnitude and moves the energy to the front', () => {
    const linear = kaiserLowPass({ passband: 0.2, stopband: 0.24, attenuation: 120 });
    const minimum = minimumPhase(linear);
    expect(distance(frequencyResponse(minimum).magnitude, frequencyResponse(linear).magnitude)).toBeLessThan(1e-6);
    expect(frequencyResponse(minimum, { to: 0.01, points: 2 }).groupDelay[1]).toBeLessThan(8);
    expect(distance(minimumPhase([0.25, 1]), [1, 0.25])).toBeLessThan(1e-5);
  });
});
