// seek.js
/**
 * Returns the track that takes the place of `track`, at the back of the queue.
 * @param {import('polyphase-resampler').PlayerNode} player @param {import('polyphase-resampler').Track} track
 * @param {AudioBuffer | Blob} clip What it is playing. @param {number} seconds
 */
export function seek(player, track, clip, seconds) {
  track.stop();
  return player.play(clip, { offset: Math.max(0, seconds) });
}
