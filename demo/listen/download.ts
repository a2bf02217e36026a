import { design } from 'polyphase-resampler';
import { saveFile } from '../files/save.ts';
import { atFixedSpeed } from '../filter.ts';
import { settings } from '../settings.ts';
import { element, input, kilohertz, on } from '../ui/dom.ts';
import { exportWav, type WavFormat } from '../work/index.ts';
import type { AudioFile } from '../work/read-audio-file.ts';
import { describeRefusal } from './designs.ts';

/** Cancels the download in progress, if there is one. */
let running: AbortController | undefined;
let canConvert = true;

function showButton(): void {
  element('#save').textContent = running ? 'Cancel' : 'Save WAV';
  input('#save').disabled = !(running || canConvert);
}

/**
 * Says what a download would convert, or disables it with the reason. It starts from the clip's own rate, so design A
 * may fit here and not the device, or the reverse. `inputRate` is undefined if there is no clip.
 */
export function describeDownload(inputRate: number | undefined): void {
  const { outputRate, a } = settings;
  let note = 'This needs a file or a built-in signal.';
  canConvert = false;
  if (inputRate) {
    try {
      design({ ...atFixedSpeed(a), inputRate, outputRate });
      note = `One way, from ${kilohertz(inputRate)} to ${kilohertz(outputRate)}.`;
      canConvert = true;
    } catch (error) {
      note = describeRefusal('A', inputRate, outputRate, error as Error);
    }
  }
  element('#save-note').textContent = note;
  showButton();
}

/** Makes the Save button convert the current clip by design A and download it. Meanwhile the button reads Cancel. */
export function enableDownload(source: () => AudioFile | undefined): void {
  const progress = element<HTMLProgressElement>('#saving');
  const setRunning = (next: AbortController | undefined): void => {
    running = next;
    progress.hidden = !next;
    progress.value = 0;
    showButton();
  };

  on('#save', 'click', async () => {
    if (running) return running.abort();
    const clip = source();
    if (!clip) throw new Error('Choose a file or a built-in signal to download.');
    const { outputRate: rate, a } = settings;
    const controller = new AbortController();
    const onProgress = (done: number): void => {
      progress.value = done;
    };
    setRunning(controller);
    element('#saved').textContent = '';
    try {
      const format = input('#wav-format').value as WavFormat;
      const { blob, clippedSamples } = await exportWav(clip, [{ rate, filter: atFixedSpeed(a) }], format, {
        signal: controller.signal,
        onProgress,
      });
      saveFile(blob, `${clip.name.replace(/\.\w+$/, '')} ${rate} Hz.wav`);
      element('#saved').textContent =
        clippedSamples > 0 ? `Saved, with ${clippedSamples} samples clipped. Float would keep them.` : 'Saved.';
    } finally {
      setRunning(undefined);
    }
  });
}
