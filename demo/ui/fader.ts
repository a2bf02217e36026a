import type { IAudioContext, IGainNode } from 'standardized-audio-context';

/** Of the exponential fade, in seconds: slow enough not to click, and fast enough to feel immediate. */
const TIME_CONSTANT = 0.008;

/** Seconds after which a fade is within −160 dB of its target: e^−19 is −165 dB. */
const SETTLE_SECONDS = 19 * TIME_CONSTANT;

/** The audio thread renders ahead of `currentTime` by up to a device buffer. This allows for a large one. */
const LOOKAHEAD_SECONDS = 0.03;

/** An on-off gain that fades instead of clicking. If one opens as another closes, their gains always sum to 1. */
export class Fader {
  readonly node: IGainNode<IAudioContext>;

  constructor(context: IAudioContext, open: boolean) {
    this.node = context.createGain();
    this.node.gain.value = Number(open);
  }

  /** Starts from wherever the gain is, so a fade may interrupt another. Resolves when the fade is over. */
  set(open: boolean, when: number = nextSchedulableTime(this.node.context)): Promise<void> {
    this.node.gain.cancelScheduledValues(when).setTargetAtTime(Number(open), when, TIME_CONSTANT);
    const seconds = when + SETTLE_SECONDS - this.node.context.currentTime;
    return new Promise((resolve) => setTimeout(resolve, seconds * 1000));
  }
}

/** A time that the audio thread has not rendered yet. */
export function nextSchedulableTime(context: IAudioContext): number {
  return context.currentTime + LOOKAHEAD_SECONDS;
}
