// stalls.js
/** @param {import('polyphase-resampler').PlayerNode} player @param {HTMLElement} warning */
export function warnOfStalls(player, warning) {
  warning.hidden = !player.stalled;
  player.onstalled = player.onrecovered = () => (warning.hidden = !player.stalled);
}
