// The DOM does not expose whether an event has listeners, so each one is registered together with a probe.
import { wrapMethod } from './wrap-method.ts';

type Listener = EventListenerOrEventListenerObject;

/**
 * Returns a function that dispatches an event of `type` on `target`, and returns whether it had an `on<type>` handler
 * or a listener that was added after this call.
 *
 * A probe has its listener's options, so the platform applies `once`, `signal`, `capture` and deduplication to both.
 */
export function createProbingDispatcher(target: EventTarget, type: string): () => boolean {
  const probes = new WeakMap<Listener, () => void>();
  let hasListener = false;

  function getProbe(listener: Listener): () => void {
    const probe =
      probes.get(listener) ??
      ((): void => {
        hasListener = true;
      });
    probes.set(listener, probe);
    return probe;
  }

  for (const name of ['addEventListener', 'removeEventListener'] as const) {
    const method = target[name].bind(target);
    wrapMethod(
      target,
      name,
      (eventType: string, listener: Listener | null, options?: EventListenerOptions | boolean) => {
        // The probe is first, since the listener may call `stopImmediatePropagation`.
        if (eventType === type && listener) method(eventType, getProbe(listener), options);
        method(eventType, listener, options);
      },
    );
  }

  return (): boolean => {
    hasListener = Boolean(Reflect.get(target, `on${type}`));
    target.dispatchEvent(new Event(type));
    return hasListener;
  };
}
