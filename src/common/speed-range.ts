import { checkNumber, formatValue } from './checks.ts';

/** The limit that docs/contract.md promises: speeds lie between its reciprocal and itself. */
const MAX_SPEED = 32;

export function checkSpeedRange(name: string, value: unknown): readonly [number, number] {
  if (!Array.isArray(value) || value.length !== 2)
    throw new TypeError(`${name} must be [min, max]; got ${formatValue(value)}`);
  const min = checkNumber(`${name}[0]`, value[0], 1 / MAX_SPEED, MAX_SPEED);
  return Object.freeze([min, checkNumber(`${name}[1]`, value[1], min, MAX_SPEED)] as const);
}
