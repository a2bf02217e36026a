// A context whose device can hang and fail as Chromium's does, on Vitest's fake timers.
import { afterEach, beforeEach, vi } from 'vitest';
import { settle } from './fake-audio.js';
import { MicrophoneContext } from './fake-microphone.js';

export function useFakeTimers() {
  const toFake = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'];
  beforeEach(() => void vi.useFakeTimers({ toFake }));
  afterEach(() => {
    vi.useRealTimers();
    vi.unstubAllGlobals();
  });
}

export class FailingContext extends MicrophoneContext {
  /** `'working'`; `'hung'`, when the clock stands still; or `'absent'`, when `resume` does nothing. */
  device = 'working';
  /** The page's time at each call of `resume`. */
  resumedAt = [];
  #needsSuspend = false;

  setState(state) {
    if (state === this.state) return;
    this.state = state;
    queueMicrotask(() => this.dispatchEvent(new Event('statechange')));
  }

  async suspend() {
    if (this.state === 'closed') throw new DOMException('Closed', 'InvalidStateError');
    this.#needsSuspend = false;
    // As in Firefox, it takes the audio thread to change the state.
    if (this.device !== 'hung') this.setState('suspended');
  }

  async resume() {
    this.resumedAt.push(performance.now());
    if (this.state === 'closed') throw new DOMException('Closed', 'InvalidStateError');
    if (this.#needsSuspend || this.device === 'absent') return new Promise(() => {});
    this.setState('running');
  }

  fail(device = 'working') {
    this.device = device;
    this.#needsSuspend = true;
    this.dispatchEvent(new Event('error'));
    this.setState('suspended');
  }

  /** Lets time pass on the page. While the context runs, it renders one quantum in every 50 ms. */
  async pass(seconds) {
    for (let step = 0; step < Math.round(20 * seconds); step++) {
      await settle();
      if (this.state === 'running' && this.device === 'working') this.render();
      vi.advanceTimersByTime(50);
    }
    await settle();
  }
}
