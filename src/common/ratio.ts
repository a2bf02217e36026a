// The ratio of two rates as a fraction L/M, and exact arithmetic on it.

/** The largest L or M. It leaves 7 of a float64's 53 bits spare, so that sums of positions in 1/L steps stay exact. */
const MAX_TERM = 2 ** 46;

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/**
 * outputRate / inputRate as [L, M] in lowest terms. With fractional rates it is the simplest fraction that a float64
 * cannot tell from the quotient, so 44100.1 counts as 441001 / 10 and not as its binary neighbour.
 */
export function reduceRatio(inputRate: number, outputRate: number): [up: number, down: number] {
  if (Number.isInteger(inputRate) && Number.isInteger(outputRate)) {
    const divisor = gcd(inputRate, outputRate);
    return [outputRate / divisor, inputRate / divisor];
  }
  const ratio = outputRate / inputRate;
  let [up, down, lastUp, lastDown] = [1, 0, 0, 1];
  // Euclid's algorithm gives the ratio's continued fraction, and up / down its convergents. `%` is exact on floats.
  for (let [a, b] = [outputRate, inputRate]; b > 0; [a, b] = [b, a % b]) {
    const quotient = Math.round((a - (a % b)) / b);
    const next = [quotient * up + lastUp, quotient * down + lastDown];
    if (Math.max(...next) > MAX_TERM) break;
    [lastUp, lastDown, up, down] = [up, down, next[0], next[1]];
    if (Math.abs(up / down - ratio) <= 1.5 * Number.EPSILON * ratio) break;
  }
  return [up, down];
}

/** ⌈frames · up / down⌉, exact however large the product. */
export function scaleFrames(frames: number, up: number, down: number): number {
  return Number((BigInt(frames) * BigInt(up) + BigInt(down - 1)) / BigInt(down));
}

export function roundUpToPowerOfTwo(minimum: number): number {
  return 2 ** Math.ceil(Math.log2(minimum));
}

/** ⌊dividend / divisor⌋ for non-negative integers. It forms no fraction, which unoptimized code would allocate. */
export function divideFloor(dividend: number, divisor: number): number {
  return (dividend - (dividend % divisor)) / divisor;
}

/**
 * The initializer of a field that the constructor sets to an integer, and that later holds a fraction. V8 then
 * stores it as a float from the start. Otherwise the first fraction would deoptimize every function that uses the
 * object, and each would allocate its floats until it was optimized again, many seconds later.
 */
export const FLOAT_FIELD: number = Number.NaN;
