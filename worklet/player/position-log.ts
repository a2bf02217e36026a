// Tells where in the source an output frame lies, when the speed has changed since that frame was computed.
import type { Engine } from '../../src/engine/engine.ts';

// An entry's fields: the output frame from which it holds, the source position there, the source frames to an output
// frame then and once the ramp is over, and the ramp's length in output frames.
const FRAME = 0;
const POSITION = 1;
const STEP = 2;
const FINAL_STEP = 3;
const RAMP = 4;
const FIELDS = 5;

/** Speed changes once a quantum, and at the usual quantum the player computes only two or three ahead. */
const INITIAL_ENTRIES = 16;

/** The player computes some milliseconds ahead of what it plays. This logs each change of speed in between. */
export class PositionLog {
  /** The result of `locateFrame`, in source frames. It is a field because V8 may box a float that is returned. */
  position = Number.NaN;
  #entries = new Float64Array(INITIAL_ENTRIES * FIELDS);
  /** The index of the latest entry. */
  #lastIndex = 0;

  /** Records the engine's speed and ramp, which hold from its next output on. At a stream's start, the log starts anew. */
  recordSpeed(engine: Engine): void {
    const { producedFrames, variableStage, plan } = engine;
    if (producedFrames === 0) this.#lastIndex = 0;
    else if (this.#entries[this.#lastIndex + FRAME] !== producedFrames) this.#lastIndex += FIELDS;
    if (this.#lastIndex === this.#entries.length) {
      const larger = new Float64Array(2 * this.#lastIndex);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    const entries = this.#entries;
    const lastIndex = this.#lastIndex;
    const step = plan.inputRate / plan.outputRate;
    engine.updatePosition();
    entries[lastIndex + FRAME] = producedFrames;
    entries[lastIndex + POSITION] = engine.position;
    entries[lastIndex + STEP] = variableStage ? step * variableStage.clock.speed * variableStage.clock.trim : step;
    entries[lastIndex + FINAL_STEP] = variableStage
      ? step * variableStage.clock.targetSpeed * variableStage.clock.trim
      : step;
    entries[lastIndex + RAMP] = variableStage ? variableStage.clock.rampFrames : 0;
  }

  /** Sets `position` for an output frame: the integral of the speed, which is a straight line during a ramp. */
  locateFrame(frame: number): void {
    const entries = this.#entries;
    let index = 0;
    while (index < this.#lastIndex && entries[index + FIELDS + FRAME] <= frame) index += FIELDS;
    const frames = frame - entries[index + FRAME];
    const ramp = entries[index + RAMP];
    const inRamp = Math.min(frames, ramp);
    this.position = entries[index + POSITION] + frames * entries[index + FINAL_STEP];
    this.position +=
      (entries[index + STEP] - entries[index + FINAL_STEP]) * inRamp * (1 - inRamp / Math.max(1, ramp) / 2);
  }

  /** Drops the entries that only outputs before `frame` need. */
  discardBefore(frame: number): void {
    const entries = this.#entries;
    while (this.#lastIndex > 0 && entries[FIELDS + FRAME] <= frame) {
      entries.copyWithin(0, FIELDS, this.#lastIndex + FIELDS);
      this.#lastIndex -= FIELDS;
    }
  }
}
