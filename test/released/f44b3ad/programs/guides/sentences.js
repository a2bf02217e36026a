// sentences.js
/** @param {string} text @param {import('polyphase-resampler').Track} [previous] */
async function request(text, previous) {
  if (previous && (await previous.started) === undefined) {
    // It never sounded. If it was interrupted then so was this one, which needs no audio.
    const result = await previous.finished.catch(() => undefined);
    if (result?.complete === false) return new Blob();
  }
  return fetch('/speak', { method: 'POST', body: text });
}

/**
 * Resolves to each sentence's outcome: a `value` of `{ complete, playedFrames }`, or the `reason` that it failed.
 * @param {import('polyphase-resampler').PlayerNode} player @param {string[]} sentences
 */
export function saySentences(player, sentences) {
  /** @type {import('polyphase-resampler').Track[]} */
  const tracks = [];
  for (const text of sentences) tracks.push(player.play(request(text, tracks.at(-1))));
  return Promise.allSettled(tracks.map((track) => track.finished));
}
