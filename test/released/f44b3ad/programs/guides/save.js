// save.js
import { encodeWav, openMicrophone } from 'polyphase-resampler';

/** Records until the signal aborts or the device is lost, and resolves to a WAV file. @param {AbortSignal} signal */
export async function record(signal) {
  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);
  const chunks = [];
  for await (const chunk of microphone) chunks.push(chunk);
  return new File([encodeWav(chunks, { sampleRate: microphone.outputRate })], 'recording.wav', { type: 'audio/wav' });
}

/** Offers it as a download. @param {File} file */
export function save(file) {
  const url = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href: url, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
