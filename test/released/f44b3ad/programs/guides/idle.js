// idle.js
/** Returns `wake`. @param {import('polyphase-resampler').PlayerNode} player @param {number} seconds Of idleness. */
export function suspendWhenIdle(player, seconds = 10) {
  const context = /** @type {AudioContext} */ (player.context);
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  function countDown() {
    clearTimeout(timer);
    timer = setTimeout(() => player.state === 'idle' && context.state === 'running' && context.suspend(), 1000 * seconds);
  }
  player.addEventListener('statechange', countDown);
  countDown();
  return function wake() {
    countDown();
    // Always, since a context may still say that it is running while it is being suspended.
    return context.resume();
  };
}
