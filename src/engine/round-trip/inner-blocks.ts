import { allocatePlanes } from '../../common/fifo.ts';
import { convertInto } from '../pipe.ts';
import { InnerRateConverter, type InnerRateSettings } from './inner-rate.ts';

/**
 * Reads `input` and fills `output`, each `blockFrames` long. `output` starts as silence. The arrays are reused.
 *
 * @group Your own worklet
 */
export type BlockCallback = (input: Float32Array[], output: Float32Array[]) => void;

/** An `InnerRateConverter` that passes each whole block at the inner rate through a callback. */
export class InnerBlockConverter extends InnerRateConverter {
  readonly #blockIn: Float32Array[];
  readonly #blockOut: Float32Array[];
  readonly #callback: BlockCallback;

  constructor(settings: InnerRateSettings, callback: BlockCallback) {
    super(settings);
    this.#callback = callback;
    this.#blockIn = allocatePlanes(settings.channels, settings.plan.blockFrames);
    this.#blockOut = allocatePlanes(settings.channels, settings.plan.blockFrames);
  }

  protected override convertOutward(): void {
    const { inner } = this;
    const blockIn = this.#blockIn;
    const blockOut = this.#blockOut;
    const callback = this.#callback;
    for (const frames = blockIn[0].length; inner.length >= frames;) {
      inner.read(blockIn, 0, frames);
      for (let c = 0; c < blockOut.length; c++) blockOut[c].fill(0);
      callback(blockIn, blockOut);
      convertInto(this.outward, blockOut, 0, frames, this.outer);
    }
  }
}
