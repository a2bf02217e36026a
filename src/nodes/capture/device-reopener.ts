// The retry policy for a lost input device: how often it is requested, and when the requests time out.
import { waitForDelay } from '../web-audio/abortable.ts';

/** How long a microphone may have no device before it fires `ended`. */
export const DEVICE_TIMEOUT_MS = 5000;
const RETRY_INTERVAL_MS = 500;
/** A device that ends sooner than this after it was reopened counts as a failed attempt, and not as a new loss. */
const MIN_UPTIME_MS = 1000;

export class DeviceReopener {
  /** Both are `performance.now()` values. */
  #deadlineMs = 0;
  #reopenedAtMs = -Infinity;
  readonly #openDevice: (signal: AbortSignal) => Promise<void>;

  constructor(openDevice: (signal: AbortSignal) => Promise<void>) {
    this.#openDevice = openDevice;
  }

  /**
   * Calls `openDevice` until it resolves. Rejects with a `NotFoundError` after `DEVICE_TIMEOUT_MS` or when permission is
   * denied, and with the signal's reason if `signal` aborts.
   */
  async reopenDevice(signal: AbortSignal): Promise<void> {
    const nowMs = performance.now();
    const isNewLoss = nowMs - this.#reopenedAtMs >= MIN_UPTIME_MS;
    if (isNewLoss) this.#deadlineMs = nowMs + DEVICE_TIMEOUT_MS;
    // Unlike that of `AbortSignal.timeout`, this timer can be cleared.
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), Math.max(0, this.#deadlineMs - nowMs));
    const attemptSignal = AbortSignal.any([signal, timeout.signal]);
    let lastError: Error | undefined;
    while (!attemptSignal.aborted && lastError?.name !== 'NotAllowedError') {
      try {
        if (lastError || !isNewLoss) await waitForDelay(RETRY_INTERVAL_MS, attemptSignal);
        await this.#openDevice(attemptSignal);
        clearTimeout(timer);
        this.#reopenedAtMs = performance.now();
        return;
      } catch (error) {
        if (!attemptSignal.aborted) lastError = error as Error;
      }
    }
    clearTimeout(timer);
    signal.throwIfAborted();
    const reason = lastError?.message ?? `no device was usable within ${DEVICE_TIMEOUT_MS} ms`;
    throw new DOMException(`The microphone was lost, and could not be reopened: ${reason}`, 'NotFoundError');
  }
}
