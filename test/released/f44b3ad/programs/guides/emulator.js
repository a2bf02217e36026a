// emulator.js
import { createPlayerNode } from 'polyphase-resampler';

/** @param {AudioContext} context */
export async function createEmulatorHost(context) {
  const player = await createPlayerNode(context, { inputRate: 44100, mode: 'live', targetLatency: 0.08, maxDrift: 0.03 });
  player.connect(context.destination);
  return {
    player,
    /**
     * Runs until the signal aborts. `runFrame` emulates and draws 1/60 s, and returns its sound at 44.1 kHz.
     * @param {() => Float32Array} runFrame @param {AbortSignal} signal
     */
    async run(runFrame, signal) {
      const sound = player.open({ signal });
      try {
        let last = await new Promise(requestAnimationFrame);
        let framesDue = 0;
        while (!signal.aborted) {
          const now = await new Promise(requestAnimationFrame);
          // The remainder decays, so a small mismatch never adds up to a whole frame. A long pause is not made up.
          framesDue = Math.min(4, 0.95 * framesDue + ((now - last) * 60) / 1000);
          last = now;
          for (; framesDue > 0.5; framesDue--) sound.write(runFrame());
        }
      } finally {
        sound.stop();
      }
    },
  };
}
