// The input device behind a microphone node: requests, changes, reopens and stops it.
import { formatValue } from '../../common/checks.ts';
import { runAbortable, waitForDelay } from '../web-audio/abortable.ts';
import { createAbortError } from '../web-audio/rpc-channel.ts';
import { isStalled, waitForRecovery } from '../web-audio/stall-watcher.ts';
import { DEVICE_TIMEOUT_MS, DeviceReopener } from './device-reopener.ts';
import {
  CLOSED_MESSAGE,
  checkHasChannel,
  checkTrackLive,
  MicrophoneInput,
  type TrackEndReason,
} from './microphone-input.ts';

const DEVICE_BUSY_MESSAGE = 'The microphone is busy or could not start; another program may be using it';

/** The message for each `getUserMedia` error name. Firefox uses `AbortError` for a device that will not start. */
const ERROR_MESSAGES: Record<string, string> = {
  NotAllowedError: 'Permission to use the microphone was denied, by the user, the system or a permissions policy',
  SecurityError: 'The microphone is disabled for this page',
  NotFoundError: 'No microphone was found',
  OverconstrainedError: 'No microphone was found that meets the constraints',
  NotReadableError: DEVICE_BUSY_MESSAGE,
  AbortError: DEVICE_BUSY_MESSAGE,
};

function wrapDeviceError(cause: Error & { constraint?: string }): Error {
  const { name, constraint } = cause;
  if (!ERROR_MESSAGES[name]) return cause;
  const error = new DOMException(`${ERROR_MESSAGES[name]} (${constraint || cause.message || name})`, name);
  return Object.assign(error, { cause }, constraint && { constraint });
}

function stopTracks(stream: MediaStream | undefined): void {
  for (const track of stream?.getTracks() ?? []) track.stop();
}

export function checkDeviceAccess(): void {
  if (globalThis.navigator?.mediaDevices) return;
  throw globalThis.isSecureContext === false
    ? new DOMException(
        'The microphone needs a secure context, and this page is not one; serve it over HTTPS or from localhost',
        'SecurityError',
      )
    : new DOMException('getUserMedia is unavailable here; open the microphone in a page', 'NotSupportedError');
}

/** Returns the constraints for capturing `channelCount` of the device's channels. Those in `audio` take precedence. */
export function createConstraints(channelCount: number, audio: MediaTrackConstraints): MediaTrackConstraints {
  if (channelCount === 1) return { ...audio };
  return {
    ...audio,
    channelCount: audio.channelCount ?? { ideal: channelCount },
    // Voice processing mixes a device's channels to one.
    echoCancellation: audio.echoCancellation ?? false,
    noiseSuppression: audio.noiseSuppression ?? false,
    autoGainControl: audio.autoGainControl ?? false,
  };
}

/** The ids that a `deviceId` constraint names, in any of its forms. */
function getRequestedDeviceIds({ deviceId = [] }: MediaTrackConstraints): unknown[] {
  const { exact, ideal } = Object(deviceId) as ConstrainDOMStringParameters;
  return [deviceId, exact, ideal].flat().filter(Boolean);
}

export class MicrophoneDevice extends MicrophoneInput {
  /** The `open`, `setDevice` or recovery that is in progress. Starting one aborts the previous one. */
  #operation: { readonly type: 'request' | 'recovery'; readonly controller: AbortController } | undefined;
  /** How the current track ended, until it is replaced or the listener has been notified. */
  #unreportedEnd: TrackEndReason | undefined;
  /** The current device's id, if the caller chose it. No other device replaces it. */
  #chosenDeviceId: string | undefined;
  readonly #reopener = new DeviceReopener((signal) => this.#openDevice(this.#chosenDeviceId, signal));
  readonly #constraints: MediaTrackConstraints;
  readonly #channel: number | undefined;

  constructor(context: AudioContext, constraints: MediaTrackConstraints, channel: number | undefined) {
    super(context);
    this.#constraints = constraints;
    this.#channel = channel;
  }

  open(): Promise<void> {
    return this.#requestDevice();
  }

  async setDevice(deviceId: string): Promise<void> {
    if (typeof deviceId !== 'string' || !deviceId) {
      throw new TypeError(`deviceId must be an id from enumerateDevices(); got ${formatValue(deviceId)}`);
    }
    await this.#requestDevice(deviceId);
  }

  override close(): void {
    super.close();
    this.#operation?.controller.abort(createAbortError(CLOSED_MESSAGE));
    stopTracks(this.stream);
  }

  protected handleTrackEnd(reason: TrackEndReason): void {
    this.#unreportedEnd = reason;
    // iOS ends the current track when another device is requested, so a pending request decides the outcome.
    if (this.#operation?.type !== 'request') void this.#recoverDevice();
  }

  #startOperation(type: 'request' | 'recovery'): AbortSignal {
    this.#operation?.controller.abort(createAbortError('The request was superseded by a later setDevice() call'));
    this.#operation = { type, controller: new AbortController() };
    return this.#operation.controller.signal;
  }

  /** Opens a device for the caller. A call aborts any that is still pending. */
  async #requestDevice(deviceId?: string): Promise<void> {
    if (this.closed) throw createAbortError(CLOSED_MESSAGE);
    const signal = this.#startOperation('request');
    try {
      await this.#openDevice(deviceId, signal);
    } finally {
      if (!signal.aborted) {
        this.#operation = undefined;
        if (this.#unreportedEnd) void this.#recoverDevice();
      }
    }
  }

  /** Replaces the track that has ended, or notifies the listener after the timeout. Never rejects. */
  async #recoverDevice(): Promise<void> {
    const signal = this.#startOperation('recovery');
    let error: Error | undefined;
    try {
      if (this.#unreportedEnd === 'lost') return await this.#reopener.reopenDevice(signal);
      // The caller stopped the track, so only its own `setDevice` may open another.
      await waitForDelay(DEVICE_TIMEOUT_MS, signal);
    } catch (cause) {
      error = cause as Error;
    }
    if (signal.aborted) return;
    this.#unreportedEnd = undefined;
    this.listener?.onEnded(error);
    if (!error || !isStalled(this.context)) return;
    // The device failed together with its context, and may return with it. `ended` has already reported the failure.
    await waitForRecovery(this.context, signal)
      .then(() => this.#reopener.reopenDevice(signal))
      .catch(() => {});
  }

  /** Opens a device, which replaces the current one only once it works. One granted after `signal` aborts is stopped. */
  #openDevice(deviceId: string | undefined, signal: AbortSignal): Promise<void> {
    const audio = { ...this.#constraints, ...(deviceId && { deviceId: { exact: deviceId } }) };
    const onGranted = (stream: MediaStream): void => {
      try {
        if (!signal.aborted) this.#replaceStream(stream, deviceId);
      } finally {
        if (this.stream !== stream) stopTracks(stream);
      }
    };
    return runAbortable(signal, () =>
      navigator.mediaDevices.getUserMedia({ audio }).then(onGranted, (cause) => Promise.reject(wrapDeviceError(cause))),
    );
  }

  #replaceStream(stream: MediaStream, exactDeviceId: string | undefined): void {
    const oldStream = this.stream;
    const [track] = stream.getAudioTracks();
    checkTrackLive(track);
    checkHasChannel(track, this.#channel);
    // A caller that has muted the old track does not expect to be heard on the new one.
    track.enabled = this.track?.enabled ?? true;
    this.switchStream(stream);
    this.#unreportedEnd = undefined;
    // The browser substitutes another device for an absent one whose constraint is not `exact`.
    const { deviceId } = track.getSettings();
    const isRequested = getRequestedDeviceIds(this.#constraints).includes(deviceId);
    this.#chosenDeviceId = exactDeviceId ?? (isRequested ? deviceId : undefined);
    stopTracks(oldStream);
    this.reportMuteChange();
  }
}
