// Random stages of every fixed structure, for fast-check. Random taps hide no mistake in a filter's tails.
import * as fc from 'fast-check';
import { computeLayout } from '../../src/plan/layout.ts';
import { noise } from './signals.js';

export const gcd = (a, b) => (b ? gcd(b, a % b) : a);
const between = (min, max) => fc.integer({ min, max });

/** Scaled so that noise under 1 stays under 1. */
function randomTaps(length, up) {
  return Float64Array.from(noise(length, length), (tap) => tap * Math.sqrt(up / (length + up)));
}

export function symmetricTaps(length, up) {
  return randomTaps(length, up).map((tap, n, taps) => (tap + taps[length - 1 - n]) / 2);
}

function halfBandTaps(pairs) {
  const centre = 2 * pairs - 1;
  return symmetricTaps(4 * pairs - 1, 1).map((tap, n) => (n % 2 === 0 || n === centre ? tap : 0));
}

const term = fc.oneof(between(1, 5), between(1, 40));
const anyRatio = fc.tuple(term, term).map(([l, m]) => [l / gcd(l, m), m / gcd(l, m)]);
const smallRatio = anyRatio.filter(([up, down]) => up * down <= 32);

/** Stages of any length and delay. */
function stagesOf(structure, ratio, taps, block = fc.constant(1)) {
  return fc
    .tuple(ratio, between(1, 200), fc.nat(), block, fc.boolean())
    .map(([[up, down], length, at, block, precise]) => {
      return { structure, up, down, coefficients: taps(length, up), delay: at % length, block, precise };
    });
}

/** Centred and symmetric. A layout mirrors blocks only where that is cheaper, so the other stages are left out. */
const mirrorable = fc
  .tuple(anyRatio, between(24, 48), between(15, 128), fc.boolean())
  .map(([[up, down], span, block, precise]) => {
    const delay = (span * Math.max(up, down)) >> 1;
    return { structure: 'polyphase', up, down, coefficients: symmetricTaps(2 * delay + 1, up), delay, block, precise };
  })
  .filter((stage) => computeLayout(stage).runs.some((run) => run.mirrored));

function halfBands(up, down) {
  return between(1, 30).map((pairs) => {
    const coefficients = halfBandTaps(pairs);
    return { structure: 'half-band', up, down, coefficients, delay: 2 * pairs - 1, block: 1, precise: false };
  });
}

export const fixedStages = {
  'polyphase, one output at a time': stagesOf('polyphase', anyRatio, randomTaps),
  'polyphase, in plain blocks': stagesOf('polyphase', anyRatio, randomTaps, between(4, 128)),
  'polyphase, in mirrored blocks': mirrorable,
  'symmetric decimator': stagesOf('symmetric', fc.tuple(fc.constant(1), term), symmetricTaps),
  'symmetric interpolator': stagesOf('symmetric', fc.tuple(between(2, 40), fc.constant(1)), symmetricTaps),
  'half-band decimator': halfBands(1, 2),
  'half-band interpolator': halfBands(2, 1),
  'fft, with no hop': stagesOf('fft', anyRatio, randomTaps),
  'fft, with a hop': fc
    .tuple(stagesOf('fft', smallRatio, randomTaps), between(1, 70))
    .map(([stage, hop]) => ({ ...stage, hop })),
};

/** A plan of that one stage, as it would come through `structuredClone`. Its figures of quality are placeholders. */
export function planOfStage(stage) {
  const figures = { passband: 0.5, attenuation: 20, ripple: 1 };
  return {
    version: 1,
    inputRate: stage.down,
    outputRate: stage.up,
    quality: figures,
    achieved: figures,
    phase: 'linear',
    aliasing: 'none',
    band: 0,
    stages: [{ ...stage, method: 'custom', taps: stage.coefficients.length }],
  };
}
