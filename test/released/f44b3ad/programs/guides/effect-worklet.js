// effect-worklet.js
import { BlockProcessor } from 'polyphase-resampler/processor';

class Effect extends AudioWorkletProcessor {
  /** @param {{ processorOptions: import('polyphase-resampler/processor').RoundTripPlan }} options */
  constructor({ processorOptions: plan }) {
    super();
    this.blocks = new BlockProcessor({
      plan,
      process(input, output) {
        for (let n = 0; n < 480; n++) output[0][n] = 0.5 * input[0][n];
      },
    });
  }

  /** @param {Float32Array[][]} inputs @param {Float32Array[][]} outputs */
  process(inputs, outputs) {
    this.blocks.process(inputs[0], outputs[0]);
    return true;
  }
}

registerProcessor('effect', Effect);
