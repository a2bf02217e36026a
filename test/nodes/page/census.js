// A worklet that counts the processors, of those registered after it, that have run since it was last asked.
const ran = new Set();
const register = globalThis.registerProcessor;

register(
  'census',
  class extends AudioWorkletProcessor {
    constructor() {
      super();
      this.port.onmessage = () => {
        this.port.postMessage(ran.size);
        ran.clear();
      };
    }

    process() {
      return true;
    }
  },
);

globalThis.registerProcessor = (name, Processor) =>
  register(
    name,
    class extends Processor {
      process(...parameters) {
        ran.add(this);
        return super.process(...parameters);
      }
    },
  );
