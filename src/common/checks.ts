// Checks of arguments and options. Each returns the value, or throws an error that names the option, the rule and the
// actual value: a TypeError for the wrong type, and a RangeError for an invalid value of the right type.

// The limits that docs/contract.md promises. They exceed any use in audio, and bound a call's time and memory.
const MAX_RATE_HZ = 10_000_000;
export const MAX_RATIO = 1024;
export const MAX_CHANNELS = 64;
/** The largest channel count that Web Audio requires every browser to support. */
export const MAX_NODE_CHANNELS = 32;
/** A timestamp further than this from the expected one starts a new timeline. It bounds a gap's silence. */
export const MAX_TIMESTAMP_JUMP_SECONDS = 5;
export const MAX_TABLE_BYTES = 64 * 2 ** 20;

/** The built-in type of a value, such as `Float32Array`. Unlike `instanceof`, it holds across frames and realms. */
export function getTypeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Formats a value for an error message. The result is short, however large `value` is. */
export function formatValue(value: unknown): string {
  if (typeof value === 'string') return `'${value.slice(0, 40)}'`;
  if (Array.isArray(value)) {
    const isShort = value.length <= 12 && value.every((item) => typeof item !== 'object');
    return isShort ? `[${value.map(formatValue).join(', ')}]` : `an array of ${value.length}`;
  }
  return Object(value) === value ? `a value of type ${getTypeName(value)}` : String(value);
}

/** Throws a TypeError for anything but a number, and a RangeError for one that fails `isValid`. */
export function checkRule(name: string, value: unknown, rule: string, isValid: (value: number) => boolean): number {
  if (typeof value === 'number' && isValid(value)) return value;
  throw new (typeof value === 'number' ? RangeError : TypeError)(`${name} must be ${rule}; got ${formatValue(value)}`);
}

export function checkNumber(name: string, value: unknown, min: number, max: number, unit = ''): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  return checkRule(name, value, `a number between ${min} and ${max}${unit && ` ${unit}`}`, () => false);
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  return checkRule(name, value, `an integer between ${min} and ${max}`, () => false);
}

export function checkRate(name: string, value: unknown): number {
  return checkRule(
    name,
    value,
    'a number of hertz above 0 and at most 10 MHz',
    (rate) => rate > 0 && rate <= MAX_RATE_HZ,
  );
}

/** Checks the `inputRate` and `outputRate` of `options`, and their ratio. `prefix` precedes their names in errors. */
export function checkRates(options: { inputRate?: unknown; outputRate?: unknown }, prefix = ''): [number, number] {
  const inputRate = checkRate(`${prefix}inputRate`, options.inputRate);
  const outputRate = checkRate(`${prefix}outputRate`, options.outputRate);
  if (inputRate > outputRate * MAX_RATIO || outputRate > inputRate * MAX_RATIO) {
    throw new RangeError(
      `inputRate and outputRate must be within a ratio of ${MAX_RATIO} either way; got ${inputRate} and ${outputRate}`,
    );
  }
  return [inputRate, outputRate];
}

export function checkChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const ErrorClass = typeof value === typeof choices[0] ? RangeError : TypeError;
  throw new ErrorClass(`${name} must be one of ${choices.map(formatValue).join(', ')}; got ${formatValue(value)}`);
}

/** An option's value, or its default. Unlike `??`, it leaves `null` for the check to reject. */
export function withDefault<T>(value: T | undefined, fallback: T): T {
  return value === undefined ? fallback : value;
}

/** Checks that a value is a plain object, and types it so that its fields can be checked in turn. */
export function requireObject(name: string, value: unknown): Record<string, unknown> {
  if (getTypeName(value) !== 'Object') throw new TypeError(`${name} must be an object; got ${formatValue(value)}`);
  return value as Record<string, unknown>;
}

export function checkChannelCount(value: unknown, fallback = 1): number {
  return checkInteger('channels', withDefault(value, fallback), 1, MAX_CHANNELS);
}

/** Throws for a non-object, and for any key outside `knownKeys`: a misspelt option must not be ignored. */
export function checkKeys(name: string, value: unknown, knownKeys: readonly string[]): void {
  for (const [key, option] of Object.entries(requireObject(name, value))) {
    if (option !== undefined && !knownKeys.includes(key)) {
      throw new TypeError(`Unknown key ${formatValue(key)} in ${name}; the valid keys are ${knownKeys.join(', ')}`);
    }
  }
}

export function checkSignal(value: unknown): void {
  if (value !== undefined && getTypeName(value) !== 'AbortSignal') {
    throw new TypeError(`signal must be an AbortSignal; got ${formatValue(value)}`);
  }
}
