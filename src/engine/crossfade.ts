// The curve of every fade, and the crossfade that is built on it.

/** How long a change of filter takes: several periods of a low voice, and still heard as immediate. */
export const CROSSFADE_SECONDS = 0.02;

/** The fade at the edge of a gap: about the shortest that does not click. */
export const FADE_SECONDS = 0.005;

/** The gain at x of the way through a fade-in, 3x² − 2x³. Its slope is 0 at both ends, so neither end clicks. */
export function computeFadeGain(x: number): number {
  return x * x * (3 - 2 * x);
}

/**
 * Mixes `frames` of `incoming`, from index `from` on, over `target`, from index `to` on. The first of them lies
 * `elapsedFrames` into a crossfade of `fadeFrames`: before its start `target` is kept, and after its end replaced.
 * The two gains sum to 1, which keeps the level where both signals are nearly the same. Allocates nothing.
 */
export function crossfade(
  target: Float32Array,
  to: number,
  incoming: Float32Array,
  from: number,
  frames: number,
  elapsedFrames: number,
  fadeFrames: number,
): void {
  for (let i = Math.max(0, -elapsedFrames); i < frames; i++) {
    target[to + i] +=
      computeFadeGain(Math.min(1, (elapsedFrames + i) / fadeFrames)) * (incoming[from + i] - target[to + i]);
  }
}
