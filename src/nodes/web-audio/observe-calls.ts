// A context that has failed is already suspended, so only the call itself shows that the program has suspended it too.
import { wrapMethod } from './wrap-method.ts';

const METHOD_NAMES = ['suspend', 'resume'] as const;
type MethodName = (typeof METHOD_NAMES)[number];

interface Observation {
  /** The original methods. */
  readonly unobserved: Pick<AudioContext, MethodName>;
  /** Restores the original methods. */
  stop(): void;
}

/** Wraps this one context's `suspend` and `resume`, to call `onCall` after each. */
export function observeCalls(context: AudioContext, onCall: (name: MethodName) => void): Observation {
  let isStopped = false;
  const { suspend, resume } = context;
  const unobserved = { suspend: () => suspend.call(context), resume: () => resume.call(context) };
  const restorers = METHOD_NAMES.map((name) =>
    wrapMethod(context, name, () => {
      const result = unobserved[name]();
      if (!isStopped) onCall(name);
      return result;
    }),
  );
  return {
    unobserved,
    stop(): void {
      isStopped = true;
      for (const restore of restorers) restore();
    },
  };
}
