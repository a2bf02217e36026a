// lead-in.js
/**
 * Yields the chunks of speech, and up to half a second before each stretch of them. Leaving the loop stops the device.
 * @param {import('polyphase-resampler').MicrophoneNode<'s16'>} microphone
 * @param {(chunk: Int16Array) => boolean | Promise<boolean>} isSpeech
 */
export async function* speechWithLeadIn(microphone, isSpeech) {
  const most = Math.ceil((0.5 * microphone.outputRate) / microphone.chunkFrames);
  const kept = [];
  for await (const chunk of microphone) {
    kept.push(chunk);
    if (await isSpeech(chunk)) yield* kept.splice(0);
    else if (kept.length > most) kept.shift();
  }
}
