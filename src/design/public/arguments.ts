// Argument checks that the public designers share. The files in this directory check a caller's input, and leave the
// mathematics to filters/ and analysis/.

import { checkInteger, checkNumber, checkRule, formatValue, getTypeName } from '../../common/checks.ts';

/** The longest filter that is taken or made: a chosen limit, 32 MB of float64. */
export const MAX_TAPS = 2 ** 22;

export function checkFrequency(name: string, value: unknown): number {
  return checkNumber(name, value, 0, 0.5, 'cycles per sample');
}

/** A number strictly between two bounds. */
export function checkOpenInterval(name: string, value: unknown, above: number, below: number): number {
  return checkRule(name, value, `a number above ${above} and below ${below}`, (x) => x > above && x < below);
}

/** A low-pass filter's two edges. */
export function checkEdges(passband: unknown, stopband: unknown): { passEdge: number; stopEdge: number } {
  const passEdge = checkOpenInterval('passband', passband, 0, 0.5);
  return { passEdge, stopEdge: checkOpenInterval('stopband', stopband, passEdge, 0.5) };
}

/** A float64 copy of a caller's taps. The test is inline so that an error's text is only built for a tap that fails. */
export function checkFilter(filter: unknown, maxTaps = MAX_TAPS): Float64Array {
  if (!Array.isArray(filter) && !/^Float\d+Array$/.test(getTypeName(filter))) {
    throw new TypeError(`filter must be a Float64Array of taps; got ${formatValue(filter)}`);
  }
  const taps = filter as ArrayLike<number>;
  checkInteger('filter.length', taps.length, 1, maxTaps);
  return Float64Array.from(taps, (tap, n) =>
    Math.abs(tap) <= 1e9 && tap === +tap ? tap : checkNumber(`filter[${n}]`, tap, -1e9, 1e9),
  );
}
