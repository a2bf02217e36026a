import type { IAudioContext, IGainNode } from 'standardized-audio-context';
import { make } from './dom.ts';

/** Messages for the user, by the name of the error that `getUserMedia` rejects with. */
const EXPLANATIONS: Record<string, string> = {
  NotAllowedError: 'Microphone access was denied. Allow it in the browser’s site settings, then press Play.',
  NotFoundError: 'No microphone was found. Connect one, then press Play.',
  NotReadableError: 'The microphone could not be started. Another program may be using it.',
};

/**
 * Connects the microphone chosen in `select` to `input`, and fills `select` with the devices. Returns a function that
 * disconnects and stops it.
 */
export async function openMicrophone(
  input: IGainNode<IAudioContext>,
  select: HTMLSelectElement,
  onLost: (error: Error) => void,
): Promise<() => void> {
  // Voice processing would filter the signal before the resampler sees it.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices
    .getUserMedia({ audio: { ...audio, ...(select.value && { deviceId: { exact: select.value } }) } })
    .catch((cause: Error) => {
      throw new Error(EXPLANATIONS[cause.name] ?? `The microphone could not be opened: ${cause.message}`, { cause });
    });
  const [track] = stream.getAudioTracks();
  track.addEventListener('ended', () => onLost(new Error('The microphone was disconnected.')));
  const node = input.context.createMediaStreamSource(stream);
  node.connect(input);

  // Devices have names only once permission is given.
  const devices = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === 'audioinput');
  const chosen = track.getSettings().deviceId;
  select.replaceChildren(
    ...devices.map(({ deviceId, label }) => make('option', { value: deviceId, selected: deviceId === chosen }, label)),
  );
  return (): void => {
    node.disconnect();
    track.stop();
  };
}
