import { formatValue } from '../../common/checks.ts';
import { isNativeContext, type Platform } from './node-builder.ts';

/** The browser's own Web Audio. */
export const NATIVE_PLATFORM: Platform = {
  checkContext(context: unknown): void {
    if (isNativeContext(context)) return;
    const wrapped = typeof (context as BaseAudioContext | undefined)?.createGain === 'function';
    throw new TypeError(
      wrapped
        ? 'context is a wrapper, such as standardized-audio-context or Tone.js makes, and this factory needs a native ' +
            "one; import it from 'polyphase-resampler/standardized' instead"
        : `context must be an AudioContext or an OfflineAudioContext; got ${formatValue(context)}`,
    );
  },
  getNodeClass() {
    if (globalThis.AudioWorkletNode) return AudioWorkletNode;
    throw new TypeError("AudioWorkletNode is not a global here; in Node, assign node-web-audio-api's to globalThis");
  },
};
