registerProcessor(
  'recorder',
  class extends AudioWorkletProcessor {
    process([[input]], [[output]]) {
      this.port.postMessage({ time: currentTime, samples: (input ?? output).slice() });
      return true;
    }
  },
);
