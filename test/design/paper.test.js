// Crochiere and Rabiner's worked examples. Their tap counts in section V are estimates from eq. 97; the counts that
// are expected here are those of the shortest filters that SciPy 1.10's `remez` gives for the same tolerances.
import { design, resample } from 'polyphase-resampler';
import {
  equiripple,
  estimateTaps,
  goodmanCarey,
  halfBand,
  lagrangeInterpolator,
  leastSquaresInterpolator,
  minimaxInterpolator,
  polyphaseBranches,
  shortestEquiripple,
  twoStageFactors,
  windowedLowPass,
} from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { measureQuality } from '../support/quality.js';
import { alternations, gainAt, meanSquareError, worstError } from '../support/response.js';
import { distance } from '../support/signals.js';

const QUALITY = { passband: 0.9, attenuation: 60, ripple: 0.0864 };

/** Designs the shortest filter, and checks it apart from the library. */
function findShortestFilter(bands) {
  const h = shortestEquiripple({ bands });
  for (const band of bands) expect(worstError(h, band)).toBeLessThanOrEqual(band.tolerance * 1.0001);
  return h.length;
}

/** Eq. 85, or with `multiband` off, one stopband. `halfWidth` is half a stopband's width. */
function createBands({ factor, passEdge, halfWidth, passbandRipple, stopbandRipple, multiband }) {
  const stops = Array.from({ length: multiband ? factor >> 1 : 1 }, (_, i) => ({
    from: (i + 1) / factor - halfWidth,
    to: multiband ? Math.min(0.5, (i + 1) / factor + halfWidth) : 0.5,
    gain: 0,
    tolerance: stopbandRipple,
  }));
  return [{ from: 0, to: passEdge, gain: 1, tolerance: passbandRipple }, ...stops];
}

/** Eq. 126 for each stage, with δp / J. */
function designCascade(rate, factors, multiband = false) {
  const final = rate / factors.reduce((a, b) => a * b);
  let multiplies = 0;
  const taps = factors.map((factor) => {
    const [passEdge, halfWidth] = [(0.45 * final) / rate, (0.5 * final) / rate];
    rate /= factor;
    const length = findShortestFilter(
      createBands({
        factor,
        passEdge,
        halfWidth,
        passbandRipple: 0.01 / factors.length,
        stopbandRipple: 0.001,
        multiband,
      }),
    );
    multiplies += Math.ceil(length / 2) * rate;
    return length;
  });
  return { taps, multiplies };
}

function expectNear(actual, expected, share, least = 0) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(Math.max(least, share * expected));
}

function expectQuality(plan) {
  const options = { ...plan, passband: QUALITY.passband, settle: 80, length: 200, tones: 6 };
  const { ripple, rejection, phase } = measureQuality((input) => resample(input, { plan }), options);
  expect(ripple).toBeLessThanOrEqual(QUALITY.ripple);
  expect(rejection).toBeGreaterThanOrEqual(QUALITY.attenuation);
  expect(phase).toBeLessThan(1e-3);
}

describe('section IV-F', () => {
  test.each([
    [0.01, 2.54],
    [0.005, 2.76],
    [0.001, 3.25],
  ])('D∞(%d, 0.001) is %d', (passTolerance, expected) => {
    const { factor, taps } = estimateTaps({ passband: 0.0045, stopband: 0.005, passTolerance, stopTolerance: 0.001 });
    expect(Math.abs(factor - expected)).toBeLessThan(0.006);
    expectNear(taps, expected / 0.0005, 0.003);
  });

  test.each([
    ['Fig. 29', 5, 0.5, 42, 39],
    ['Fig. 30, at the cutoff that gives its lengths', 10, 0.1, 45, 33],
    ['Fig. 30, at the cutoff that is printed', 10, 0.5, 83, 78],
  ])('%s: L = %d, ωc = %dπ needs %d taps, or %d with φ bands', (_, factor, cutoff, plain, multiband) => {
    const spec = {
      factor,
      passEdge: cutoff / 2 / factor,
      halfWidth: cutoff / 2 / factor,
      passbandRipple: 0.001,
      stopbandRipple: 0.0001,
    };
    expectNear(findShortestFilter(createBands(spec)), plain, 0.02, 2);
    expectNear(findShortestFilter(createBands({ ...spec, multiband: true })), multiband, 0.02, 2);
  });
});

describe('section V', () => {
  test.each([
    [10000, [50, 2], [286, 114], 34300],
    [64, [16, 4], [63, 226], 241],
    [64, [8, 4, 2], [29, 24, 118], 203],
  ])('%d Hz by %j takes %j taps and %d multiplications a second', (rate, factors, taps, multiplies) => {
    const real = designCascade(rate, factors);
    for (const [i, length] of real.taps.entries()) expectNear(length, taps[i], 0.02, 2);
    expectNear(real.multiplies, multiplies, 0.02);
  });

  test('multiband early stages take over a tenth off 8 × 4 × 2', () => {
    expect(designCascade(64, [8, 4, 2], true).multiplies).toBeLessThan(0.9 * designCascade(64, [8, 4, 2]).multiplies);
  });

  test.each([
    ['none', 183],
    ['transition', 134],
  ])('Design Example 1: with aliasing %s, half-bands take about %d', (aliasing, multiplies) => {
    const plan = design({ inputRate: 64, outputRate: 1, stages: 'half-band', aliasing, quality: QUALITY });
    // The paper counts a quarter of a half-band filter's taps, and half of any other's.
    const counts = plan.stages.map(
      ({ taps, method, outputRate }) => (taps * outputRate) / (method === 'half-band' ? 4 : 2),
    );
    expect(counts.length).toBe(6);
    expectNear(
      counts.reduce((a, b) => a + b),
      multiplies,
      0.1,
    );
    expectQuality(plan);
  });

  test('Design Example 3: the computed responses choose F2, F3, F3, F5 and F8, for about 131', () => {
    const plan = design({ inputRate: 64, outputRate: 1, stages: 'goodman-carey', quality: QUALITY });
    const last = plan.stages.at(-1);
    expect(plan.stages.slice(0, -1).map(({ method }) => method)).toEqual(['F2', 'F3', 'F3', 'F5', 'F8']);
    expectNear(last.taps, 115, 0.02, 2);
    // The paper does not count multiplying by Table I's 1, −1 or 2. Those are in F2 and F3 alone, whose ends are ±1.
    const multiplies = plan.stages.slice(0, -1).reduce((sum, { method, outputRate }) => {
      const h = goodmanCarey(method);
      const sizes = [...h.subarray(0, (h.length + 1) / 2)].filter(Boolean).map((tap) => Math.abs(tap / h[0]));
      return sum + sizes.filter((size) => size > 2 || method > 'F3').length * outputRate;
    }, last.taps / 2);
    expectNear(multiplies, 131, 0.1);
    expectQuality(plan);
  });

  test('F1 takes the first stage where its response allows', () => {
    const plan = design({
      inputRate: 960,
      outputRate: 1,
      stages: 'goodman-carey',
      quality: { passband: 0.9, attenuation: 30, ripple: 0.1 },
    });
    expect(plan.stages[0]).toMatchObject({ method: 'F1', up: 1, down: plan.stages[0].taps });
    expect(plan.achieved.attenuation).toBeGreaterThanOrEqual(30);
  });

  test('eq. 133 splits 64 into 23.76 and 2.69', () => {
    const [first, second] = twoStageFactors({ factor: 64, transition: 0.1 });
    expect(first).toBeCloseTo(23.76, 2);
    expect(second).toBeCloseTo(2.69, 2);
  });

  test.each([
    [64, 1, 183],
    [10000, 100, 31800],
  ])('the planner converts %d to %d Hz in at most %d multiplications a second', (inputRate, outputRate, most) => {
    const plan = design({ inputRate, outputRate, optimize: 'multiplies', quality: QUALITY });
    const counted = plan.stages.reduce(
      (sum, { coefficients, outputRate: rate }) => sum + Math.ceil(coefficients.filter(Boolean).length / 2) * rate,
      0,
    );
    expect(plan.multipliesPerSecond).toBe(counted);
    expect(counted).toBeLessThanOrEqual(most);
    expectQuality(plan);
  });

  test.each(['speed', 'multiplies', 'storage'])('1000:1 plans for %s and runs both ways', (optimize) => {
    expectQuality(design({ inputRate: 1000, outputRate: 1, optimize, quality: QUALITY }));
    expectQuality(design({ inputRate: 1, outputRate: 1000, optimize, quality: QUALITY }));
  });

  test('each goal wins its own measure', () => {
    const goals = { speed: 'cyclesPerSecond', multiplies: 'multipliesPerSecond', storage: 'tableBytes' };
    const plans = Object.keys(goals).map((optimize) =>
      design({ inputRate: 44100, outputRate: 8000, optimize, quality: QUALITY }),
    );
    for (const [i, key] of Object.values(goals).entries())
      expect(plans[i][key]).toBe(Math.min(...plans.map((plan) => plan[key])));
  });

  test.each([
    [64, 1, [8, 4, 2]],
    [1, 64, [2, 4, 8]],
    [1, 30, [5, 2, 3]],
    [441, 40, 'half-band'],
    [40, 441, 'goodman-carey'],
  ])('%d to %d Hz by %j meets the quality, exactly aligned', (inputRate, outputRate, stages) => {
    const plan = design({ inputRate, outputRate, stages, quality: QUALITY });
    if (Array.isArray(stages)) expect(plan.stages.map(({ up, down }) => up * down)).toEqual(stages);
    else expect(plan.stages.filter(({ structure }) => structure === 'half-band').length).toBe(2);
    expectQuality(plan);
  });
});

describe('interpolators', () => {
  const FIG_32 = { factor: 8, halfLength: 3, bandwidth: 0.5 };
  const filters = {
    'least-squares': leastSquaresInterpolator(FIG_32),
    minimax: minimaxInterpolator(FIG_32),
    lagrange: lagrangeInterpolator({ factor: 8, halfLength: 3 }),
    ...Object.fromEntries(
      ['kaiser', 'hamming', 'rectangular'].map((window) => [
        window,
        windowedLowPass({ taps: 49, cutoff: 1 / 16, window }).map((tap) => 8 * tap),
      ]),
    ),
  };

  test('Fig. 32: the half-way branch', () => {
    const expected = [0.02375706, -0.12438749, 0.60157238, 0.60157238, -0.12438749, 0.02375706, 0];
    expect(distance(polyphaseBranches(filters['least-squares'], 8)[4], expected)).toBeLessThan(1e-8);
  });

  test('eq. 113: branch errors mirror each other, and grow about as sin²', () => {
    const errors = Array.from({ length: 8 }, (_, phase) => meanSquareError(filters['least-squares'], 8, phase, 0.5));
    const shares = errors.map((error) => error / errors[4]);
    expect(distance(shares, [0, 0.157, 0.516, 0.86, 1, 0.86, 0.516, 0.157])).toBeLessThan(0.001);
    expect(
      distance(
        shares,
        shares.map((_, phase) => Math.sin((Math.PI * phase) / 8) ** 2),
      ),
    ).toBeLessThan(0.02);
  });

  test.each(Object.entries(filters))(
    '%s keeps the known samples (eq. 90) and mirrors its branches (eq. 95)',
    (_, h) => {
      const branches = polyphaseBranches(h, 8);
      expect(distance(branches[0], [0, 0, 0, 1, 0, 0, 0])).toBe(0);
      for (let phase = 1; phase < 8; phase++) {
        expect(distance(branches[phase].slice(0, 6), branches[8 - phase].slice(0, 6).reverse())).toBeLessThan(1e-15);
      }
    },
  );
});

describe('half-band filters', () => {
  // Eq. 104 holds for any filter with these zeros, whatever its other taps. What has to be shown is that the zeros cost
  // nothing: a design over both bands, with every tap free, arrives at the same filter.
  test.each([
    [11, 0.1],
    [23, 0.2],
    [63, 0.22],
  ])(
    'eqs. 102 to 104: the best filter of %d taps with edges mirrored about 0.25 from %d is the half-band',
    (taps, edge) => {
      const bands = [
        { from: 0, to: edge, gain: 1 },
        { from: 0.5 - edge, to: 0.5, gain: 0 },
      ];
      const h = halfBand({ passband: edge, taps });
      expect(distance(h, equiripple({ taps, bands }))).toBeLessThan(1e-8);
      expect(alternations(h, bands)).toBeGreaterThanOrEqual((taps + 1) / 2 + 1);
      expect(h.filter((tap, n) => n % 2 === 1 && tap !== 0)).toEqual(Float64Array.of(0.5));
    },
  );

  test('a design for 140 dB reaches it in both bands, and the next shorter one does not', () => {
    const h = halfBand({ passband: 0.22, attenuation: 140 });
    const stopband = { from: 0.28, to: 0.5, gain: 0 };
    expect(worstError(h, { from: 0, to: 0.22, gain: 1 })).toBeLessThanOrEqual(1e-7);
    expect(worstError(h, stopband)).toBeLessThanOrEqual(1e-7);
    expect(worstError(halfBand({ passband: 0.22, taps: h.length - 4 }), stopband)).toBeGreaterThan(1e-7);
  });
});

describe("Table I, Goodman and Carey's filters", () => {
  // The paper's rows: the name, N, then h(0), h(1), h(3) and so on.
  const ROWS = [
    ['F2', 3, [2, 1]],
    ['F3', 7, [16, 9, -1]],
    ['F4', 7, [32, 19, -3]],
    ['F5', 11, [256, 150, -25, 3]],
    ['F6', 11, [346, 208, -44, 9]],
    ['F7', 11, [512, 302, -53, 7]],
    ['F8', 15, [802, 490, -116, 33, -6]],
    ['F9', 19, [8192, 5042, -1277, 429, -116, 18]],
  ];

  test.each(ROWS)('%s has the printed %d taps', (name, length, [centre, ...odd]) => {
    const side = odd.flatMap((tap) => [0, tap]).slice(1);
    const h = goodmanCarey(name);
    expect(h.length).toBe(length);
    expect([...h]).toEqual([...side.toReversed(), centre, ...side].map((tap) => tap / (2 * centre)));
  });

  // This needs no copy of the table: a slip in any one number upsets the sum of the taps.
  test.each(ROWS)('%s has a gain of 1 at DC and a null at the Nyquist frequency', (name) => {
    expect(gainAt(goodmanCarey(name), 0)).toBeCloseTo(1, 14);
    expect(gainAt(goodmanCarey(name), 0.5)).toBeCloseTo(0, 14);
  });

  test.each([
    ['F2', 1],
    ['F3', 2],
    ['F5', 3],
  ])('%s, whose passband is monotone, is the maximally flat filter of order %d', (name, order) => {
    // Its closed form, with s = sin² πf: (1 − s)^K times the sum of C(K − 1 + k, k)·s^k for k below K.
    const binomials = { 1: [1], 2: [1, 2], 3: [1, 3, 6] }[order];
    for (let f = 0; f < 0.5; f += 0.03) {
      const s = Math.sin(Math.PI * f) ** 2;
      const expected = (1 - s) ** order * binomials.reduce((sum, binomial, k) => sum + binomial * s ** k, 0);
      expect(gainAt(goodmanCarey(name), f)).toBeCloseTo(expected, 14);
    }
  });

  test.each([3, 4, 15])('F1 of %d taps has the response of a moving average', (taps) => {
    for (let f = 0.01; f < 0.5; f += 0.03) {
      const expected = Math.sin(Math.PI * f * taps) / (taps * Math.sin(Math.PI * f));
      expect(gainAt(goodmanCarey('F1', taps), f)).toBeCloseTo(expected, 14);
    }
  });
});
