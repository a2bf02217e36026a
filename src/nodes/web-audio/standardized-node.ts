import { addEventHandlers, type NodeClass } from './base-node.ts';

type Listener = EventListenerOrEventListenerObject;

/**
 * Extends standardized-audio-context's `AudioWorkletNode` with an event target of its own. That class adds every
 * listener to the `error` type too, so one failure would call them all, and it drops a `processorerror`'s message.
 */
export function defineStandardizedNode(Base: NodeClass): NodeClass {
  return class extends Base {
    /** Vue does not proxy an object that has a tag. A proxy could not access the private members. */
    readonly [Symbol.toStringTag] = 'AudioWorkletNode';
    readonly #events = new EventTarget();
    readonly #boundListeners = new WeakMap<Listener, Listener>();
    #onprocessorerror: AudioWorkletNode['onprocessorerror'] = null;

    constructor(...parameters: ConstructorParameters<NodeClass>) {
      super(...parameters);
      // Only the browser's own event still comes through the base class.
      super.addEventListener('processorerror', () =>
        this.dispatchEvent(new ErrorEvent('processorerror', { message: 'The audio processor failed' })),
      );
      addEventHandlers(this, ['processorerror']);
    }

    override get onprocessorerror() {
      return this.#onprocessorerror;
    }
    override set onprocessorerror(handler) {
      this.#onprocessorerror = handler;
    }

    override addEventListener(
      type: string,
      listener: Listener | null,
      options?: AddEventListenerOptions | boolean,
    ): void {
      this.#events.addEventListener(type, this.#bindListener(listener), options);
    }

    override removeEventListener(
      type: string,
      listener: Listener | null,
      options?: EventListenerOptions | boolean,
    ): void {
      this.#events.removeEventListener(type, this.#bindListener(listener), options);
    }

    override dispatchEvent(event: Event): boolean {
      const target = { value: this, configurable: true };
      return this.#events.dispatchEvent(Object.defineProperties(event, { target, currentTarget: target }));
    }

    #bindListener(listener: Listener | null): Listener | null {
      if (typeof listener !== 'function') return listener;
      if (!this.#boundListeners.has(listener)) this.#boundListeners.set(listener, listener.bind(this));
      return this.#boundListeners.get(listener) as Listener;
    }
  };
}
