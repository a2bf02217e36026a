// denoise-worklet.js
// @ts-expect-error It has no types.
import loadRnnoise from '@jitsi/rnnoise-wasm/dist/rnnoise-sync.js';
import { BlockProcessor } from 'polyphase-resampler/processor';

class Denoise extends AudioWorkletProcessor {
  /** @param {{ processorOptions: import('polyphase-resampler/processor').RoundTripPlan }} options */
  constructor({ processorOptions: plan }) {
    super();
    const rnnoise = loadRnnoise();
    const state = rnnoise._rnnoise_create();
    const address = rnnoise._malloc(480 * 4);
    const block = new Float32Array(rnnoise.HEAPF32.buffer, address, 480);
    this.blocks = new BlockProcessor({
      plan,
      process(input, output) {
        // Its floats have the range of 16-bit samples.
        for (let n = 0; n < 480; n++) block[n] = input[0][n] * 32768;
        rnnoise._rnnoise_process_frame(state, address, address);
        for (let n = 0; n < 480; n++) output[0][n] = block[n] / 32768;
      },
    });
  }

  /** @param {Float32Array[][]} inputs @param {Float32Array[][]} outputs */
  process(inputs, outputs) {
    this.blocks.process(inputs[0], outputs[0]);
    return true;
  }
}

registerProcessor('denoise', Denoise);
