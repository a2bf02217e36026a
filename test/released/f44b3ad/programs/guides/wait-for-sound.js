// wait-for-sound.js
/** Resolves to the first loud chunk. @param {import('polyphase-resampler').MicrophoneNode<'s16'>} microphone */
export async function waitForSound(microphone) {
  for await (const chunk of microphone.values({ preventCancel: true })) {
    if (chunk.some((sample) => Math.abs(sample) > 1000)) return chunk;
  }
}
