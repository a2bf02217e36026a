// What the main thread hands to a processor, for tests that run the audio thread's classes by themselves.
import { design } from 'polyphase-resampler';
import { getKernelModule } from '../../src/kernel/module.ts';
import { preparePlan } from '../../src/plan/prepare.ts';
import { Capturer } from '../../worklet/capture/capturer.ts';
import { CASCADE_BACKEND } from '../../worklet/main/backend.ts';
import { JitterBuffer } from '../../worklet/player/jitter-buffer/jitter-buffer.ts';
import { Playback } from '../../worklet/player/playback.ts';

export const kernel = getKernelModule('wasm-simd');

export const prepared = (options) => preparePlan(design(options));

export const createCapturer = (settings, deliver) => new Capturer(settings, CASCADE_BACKEND, deliver);

const ignoreEvent = () => {};
const SILENT_LISTENER = {
  onSegmentStart: ignoreEvent,
  onSegmentFinish: ignoreEvent,
  onDequeue: ignoreEvent,
  onFinish: ignoreEvent,
  onUnderrun: ignoreEvent,
};

export function createPlayback(settings, listener) {
  const jitterBuffer = settings.live && new JitterBuffer(settings.live, settings.plan);
  return new Playback(settings, CASCADE_BACKEND, { ...SILENT_LISTENER, ...listener }, jitterBuffer);
}
