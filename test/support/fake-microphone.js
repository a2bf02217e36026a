// A getUserMedia that the test answers, and contexts that take its streams, for the simulated clock of fake-audio.js.
import { vi } from 'vitest';
import { FakeContext } from './fake-audio.js';

export class FakeTrack extends EventTarget {
  kind = 'audio';
  readyState = 'live';
  enabled = true;
  muted = false;

  /** `level` is that of its constant signal. */
  constructor(level = 0.5, settings = {}) {
    super();
    Object.assign(this, { level, settings });
  }

  getSettings() {
    return this.readyState === 'live' ? this.settings : {};
  }

  stop() {
    this.readyState = 'ended';
  }

  setMuted(muted) {
    this.muted = muted;
    this.dispatchEvent(new Event(muted ? 'mute' : 'unmute'));
  }

  unplug() {
    this.stop();
    this.dispatchEvent(new Event('ended'));
  }
}

class FakeStream {
  constructor([track]) {
    this.track = track;
  }

  getTracks = () => (this.track ? [this.track] : []);
  getAudioTracks = this.getTracks;
}

export class MicrophoneContext extends FakeContext {
  createGain() {
    return { input: () => [] };
  }

  createMediaStreamSource({ track }) {
    const input = () => (track.readyState === 'live' ? [new Float32Array(this.quantum).fill(track.level)] : []);
    const targets = [];
    return {
      connect(node) {
        targets.push(Object.assign(node, { input }));
      },
      disconnect() {
        for (const target of targets) if (target.input === input) target.input = () => [];
      },
    };
  }
}

/**
 * Lists the contexts that the library makes, and its calls of getUserMedia. Each prompt has its `audio` constraints,
 * `refuse(error)`, and `grant(level, settings)`, which returns the track of a device that gives that constant level.
 */
export function fakeMicrophone(Context = MicrophoneContext) {
  const prompts = [];
  const contexts = [];
  const getUserMedia = ({ audio }) =>
    new Promise((resolve, refuse) => {
      const grant = (level, settings) => {
        const track = new FakeTrack(level, settings);
        resolve(new FakeStream([track]));
        return track;
      };
      prompts.push({ audio, grant, refuse });
    });
  vi.stubGlobal('MediaStream', FakeStream);
  vi.stubGlobal('navigator', { mediaDevices: { getUserMedia } });
  vi.stubGlobal(
    'AudioContext',
    class extends Context {
      constructor(options) {
        super(options);
        contexts.push(this);
      }
    },
  );
  return { prompts, contexts };
}
