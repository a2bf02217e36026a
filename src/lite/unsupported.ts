// The features that the lite entry does not support. Its types omit them, and using one throws an error that names the
// main entry.
import { requireObject } from '../common/checks.ts';

const MAIN_ONLY_OPTIONS = [
  'plan',
  'method',
  'tapsPerPhase',
  'phase',
  'aliasing',
  'stages',
  'optimize',
  'structure',
  'maxLatency',
  'band',
  'speedRange',
  'mode',
  'targetLatency',
  'maxTargetLatency',
  'maxDrift',
  'conceal',
];

export function throwUnsupported(name: string, ErrorType = TypeError): never {
  throw new ErrorType(`${name} is not in the lite entry; import from 'polyphase-resampler' instead`);
}

/** Returns `options`, unless they have one that only the main entry takes. */
export function checkLiteOptions<T extends object>(options: T): T {
  const fields = requireObject('options', options);
  for (const name of MAIN_ONLY_OPTIONS) if (fields[name] !== undefined) throwUnsupported(name);
  return options;
}

/** Defines `methods` that throw when called, and `properties` that throw when read or assigned. */
export function defineUnsupportedMembers(
  object: object,
  methods: readonly string[],
  properties: readonly string[] = [],
): void {
  for (const name of [...methods, ...properties]) {
    const fail = (): never => throwUnsupported(name);
    const member = methods.includes(name) ? { value: fail, writable: true } : { get: fail, set: fail };
    Object.defineProperty(object, name, { ...member, configurable: true });
  }
}
