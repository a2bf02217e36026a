// Decodes one track's chunks and sends them to the processor. Every way of feeding a player goes through this.
import { MAX_TIMESTAMP_JUMP_SECONDS } from '../../common/checks.ts';
import { copyChunk, isBlob, isChunk } from '../../pcm/audio-chunk.ts';
import type { Planes } from '../../pcm/buffers.ts';
import { FORMATS, inferFormat } from '../../pcm/formats.ts';
import { applyMimeType, type StreamDeclaration } from '../../pcm/stream-declaration.ts';
import { type AudioChunk, StreamDecoder } from '../../pcm/stream-decoder.ts';
import type { WriteCommand } from '../../protocol/player-messages.ts';
import type { PlayerConnection } from './player-connection.ts';
import type { SourceReader } from './track-source.ts';

/** Fewer buffered bytes than this may be the start of a WAV signature, and are too short to hear. */
const MIN_AUDIBLE_BYTES = 12;
/** A WAV that declares no more seconds than this may be one packet of a live feed that repeats its header. */
const MAX_PACKET_SECONDS = 1;

export interface TrackWriterSettings {
  /** The track's number. */
  readonly track: number;
  readonly declared: StreamDeclaration;
  /** The options `offset`, in seconds, and `timestamps`. */
  readonly offset: number;
  readonly readsTimestamps: boolean;
  readonly isDefault: boolean;
  /** Called whenever audio has gone to the processor. */
  onSent(): void;
  /** Receives an error that occurs after its call has returned. */
  onDeferredError(error: Error): void;
}

/** The metadata of one write. */
type WriteDetails = Pick<WriteCommand, 'timestamp' | 'mustPlay' | 'via' | 'isFromBlob'>;

export class TrackWriter {
  sentFrames = 0;
  /** The first frame's timestamp, or else the offset. */
  startTime: number;
  readonly #player: PlayerConnection;
  readonly #settings: TrackWriterSettings;
  #decoder: StreamDecoder;
  #hasInput = false;
  /** The source that `play` is reading, if it is a stream. */
  #source: SourceReader | undefined;
  /** The writes whose bytes the decoder has buffered, each with its end offset in that buffer. */
  #bufferedWrites: { readonly endByte: number; readonly details: WriteDetails }[] = [];
  /** Source frames that have been skipped for the offset. */
  #skippedFrames = 0;
  /** Seconds that a source may still send before it must wait for capacity. */
  #creditSeconds: number;
  /** A rate that cannot be played fails the track, as a bad header does. So does a chunk that fails after its call. */
  #failure: Error | undefined;
  #lastAudioDataTime = -Infinity;
  /** The sender's time at the end of the last chunk, and at the end of the latest in its timeline. */
  #lastEndTime = Number.NaN;
  #latestEndTime = Number.NaN;

  constructor(player: PlayerConnection, settings: TrackWriterSettings) {
    this.#player = player;
    this.#settings = settings;
    this.startTime = settings.offset;
    this.#creditSeconds = player.config.highWaterMark;
    this.#decoder = this.#createDecoder(settings.declared);
  }

  get rate(): number | undefined {
    return this.#decoder.rate;
  }

  /** Set once the track's data has proved unplayable. */
  get failure(): Error | undefined {
    return this.#decoder.failure ?? this.#failure;
  }

  get hasAudio(): boolean {
    return this.sentFrames > 0 || this.hasAudibleBytes || this.#player.backlog.has(this);
  }

  get hasAudibleBytes(): boolean {
    return this.#decoder.bufferedByteCount >= MIN_AUDIBLE_BYTES;
  }

  get hasCapacity(): boolean {
    return this.#creditSeconds > 0;
  }

  /** Call before the first write from a stream. */
  beginSource(source: SourceReader): void {
    this.#source = source;
    this.#applyMimeType(source.mimeType);
    // An offline render does not wait for messages, so it needs as much of a file as it can play.
    if (source.isFile) this.#creditSeconds = Math.max(this.#creditSeconds, this.#player.config.offlineSeconds ?? 0);
  }

  /** A caller with `hasBackpressure` waits for capacity, and so is exempt from `maxBuffered`. */
  write(chunk: AudioChunk | Blob, hasBackpressure: boolean, timestamp?: number): void {
    if (this.failure) throw this.failure;
    const details: WriteDetails = {
      ...(timestamp === undefined ? this.#readTimestamp(chunk) : { timestamp }),
      ...(isBlob(chunk) && { isFromBlob: true }),
      ...(this.#settings.isDefault && { via: hasBackpressure ? 'writable' : 'write' }),
    };
    // The decoder rejects what is not a chunk, at once and with no change of state.
    const mustWait = isBlob(chunk) || (this.#player.backlog.has(this) && isChunk(chunk));
    if (mustWait) this.#deferWrite(chunk, hasBackpressure, details);
    else this.#decodeAndSend(chunk, hasBackpressure, details);
  }

  /** Calls `action` once every chunk so far has been sent: at once, unless a Blob is being read. */
  runAfterWrites(action: () => void): void {
    const { backlog } = this.#player;
    if (backlog.has(this)) backlog.run(action);
    else action();
  }

  discardPendingWrites(): void {
    this.#player.backlog.dropWrites(this);
  }

  /** Sends the decoder's buffered bytes. Throws if the stream ends inside a header. */
  flush(): void {
    const planes = this.#decoder.flush((_, rate) => this.#checkRate(rate));
    this.#sendDecoded(
      planes,
      this.#bufferedWrites.at(-1)?.details ?? (this.#settings.isDefault ? { via: 'write' } : {}),
    );
  }

  /** Resolves when the track's queue is under the high-water mark. */
  async waitForCapacity(): Promise<void> {
    const { backlog, rpc } = this.#player;
    if (backlog.has(this)) await new Promise<void>((resolve) => this.runAfterWrites(resolve));
    if (!this.hasCapacity)
      this.#creditSeconds = await rpc.sendRequest<number>({ type: 'capacity', track: this.#settings.track });
  }

  #createDecoder(declared: StreamDeclaration): StreamDecoder {
    return new StreamDecoder(declared, this.#player.config.channels, { keepMono: true });
  }

  /** A Response's or a Blob's type counts only before the first write. */
  #applyMimeType(mimeType: string | undefined): void {
    if (mimeType && !this.#hasInput)
      this.#decoder = this.#createDecoder(applyMimeType(this.#settings.declared, mimeType));
  }

  /** Reads an `AudioData`'s timestamp. Outside live mode, a repeated one is ignored and an earlier one sets `mustPlay`. */
  #readTimestamp(chunk: AudioChunk | Blob): WriteDetails {
    const microseconds = (chunk as { timestamp?: number } | undefined)?.timestamp;
    if (!this.#settings.readsTimestamps || !Number.isFinite(microseconds)) return {};
    const [timestamp, last] = [(microseconds as number) / 1e6, this.#lastAudioDataTime];
    this.#lastAudioDataTime = timestamp;
    if (this.#player.config.live) return { timestamp };
    return timestamp === last ? {} : { timestamp, mustPlay: timestamp < last };
  }

  #decodeAndSend(chunk: AudioChunk, isExemptFromLimit: boolean, details: WriteDetails): void {
    const planes = this.#decoder.decode(chunk, (frameCount, rate) => {
      const keptFrames = frameCount - this.#getFramesToSkip(rate);
      if (keptFrames > 0 && !isExemptFromLimit)
        this.#player.checkCapacity(keptFrames / rate + this.#estimateGapSeconds(details.timestamp));
      this.#checkRate(rate);
    });
    this.#hasInput = true;
    const endByte = this.#decoder.bufferedByteCount;
    if (endByte === 0) this.#sendDecoded(planes, details);
    else this.#bufferedWrites.push({ endByte, details });
    if (this.hasAudibleBytes) this.#player.rpc.send({ type: 'hold', track: this.#settings.track });
  }

  /** Queues a Blob, which takes time to read, or a chunk that must wait behind one. */
  #deferWrite(chunk: AudioChunk | Blob, hasBackpressure: boolean, details: WriteDetails): void {
    const seconds = this.#estimateSeconds(chunk);
    if (!hasBackpressure) this.#player.checkCapacity(seconds);
    if (isBlob(chunk)) this.#applyMimeType(chunk.type);
    const reading = isBlob(chunk) ? chunk.arrayBuffer() : Promise.resolve(copyChunk(chunk));
    this.#hasInput = true;
    const fail = (error: unknown): void => {
      this.#failure ??= error as Error;
      this.#settings.onDeferredError(error as Error);
    };
    const decode = (loaded: AudioChunk): void => {
      try {
        // Its own length has been checked, but not yet the gap before its timestamp.
        const gapSeconds = hasBackpressure ? 0 : this.#estimateGapSeconds(details.timestamp);
        if (gapSeconds > 0) this.#player.checkCapacity(gapSeconds);
        if (!this.failure) this.#decodeAndSend(loaded, true, details);
      } catch (error) {
        fail(error);
      }
    };
    const action = reading.then(
      (loaded) => () => decode(loaded),
      (error) => () => fail(error),
    );
    this.#player.backlog.addWrite(this, seconds, action);
  }

  /** A chunk's duration, before it is decoded. A header that is still unread may say otherwise. */
  #estimateSeconds(chunk: AudioChunk | Blob): number {
    const hasMimeType = !this.#hasInput && isBlob(chunk) && chunk.type;
    const { format, channels, rate } = hasMimeType
      ? applyMimeType(this.#settings.declared, chunk.type)
      : this.#decoder.declared;
    const { size, byteLength = size, length, numberOfFrames } = chunk as unknown as Record<string, number | undefined>;
    const planarFrames = Array.isArray(chunk) ? chunk[0]?.length : (numberOfFrames ?? length);
    const bytesPerFrame = FORMATS[format ?? inferFormat(chunk) ?? 'f32'].bytes * channels;
    const frameCount = byteLength === undefined ? planarFrames : byteLength / bytesPerFrame;
    return (frameCount ?? 0) / ((hasMimeType ? rate : this.rate) ?? this.#player.config.outputRate);
  }

  /** An upper bound on the silence that the processor will queue before `timestamp`. Live mode bounds its own queue. */
  #estimateGapSeconds(timestamp: number | undefined): number {
    if (timestamp === undefined || this.#player.config.live) return 0;
    const gaps = [timestamp - this.#lastEndTime, timestamp - this.#latestEndTime];
    return Math.max(0, ...gaps.filter((seconds) => seconds <= MAX_TIMESTAMP_JUMP_SECONDS));
  }

  #checkRate(rate: number): void {
    try {
      this.#player.checkRate(rate);
    } catch (error) {
      this.#failure = error as Error;
      throw error;
    }
  }

  /** The frames of the offset that are still to be skipped. */
  #getFramesToSkip(rate: number): number {
    return Math.round(this.#settings.offset * rate) - this.#skippedFrames;
  }

  /** Whether the frames that are sent next belong to a source that will end, by its own size or by its WAV header. */
  #hasKnownLength(rate: number): boolean {
    const frameCount = this.#decoder.info?.frameCount ?? 0;
    const isInWav = frameCount > MAX_PACKET_SECONDS * rate && this.sentFrames + this.#skippedFrames < frameCount;
    return this.#source !== undefined && (this.#source.hasKnownLength || isInWav);
  }

  /** Sends a decoder's output. Buffered raw frames of earlier writes are sent with their own timestamps. */
  #sendDecoded(planes: Planes, details: WriteDetails): void {
    const { info } = this.#decoder;
    let startIndex = 0;
    for (const buffered of this.#bufferedWrites.splice(0)) {
      if (buffered.details.timestamp === undefined && details.timestamp === undefined) continue;
      if (!info || info.format === 'f64' || this.#decoder.isWav) break;
      const endIndex = Math.floor(buffered.endByte / (FORMATS[info.format].bytes * info.channels));
      this.#sendFrames(
        planes.map((plane) => plane.slice(startIndex, endIndex)),
        buffered.details,
      );
      startIndex = endIndex;
    }
    this.#sendFrames(startIndex > 0 ? planes.map((plane) => plane.subarray(startIndex)) : planes, details);
    if (this.failure) throw this.failure;
  }

  #sendFrames(decoded: Planes, details: WriteDetails): void {
    const rate = this.rate ?? 0;
    const skippedFrames = Math.min(decoded[0].length, this.#getFramesToSkip(rate));
    const frameCount = decoded[0].length - skippedFrames;
    this.#skippedFrames += skippedFrames;
    if (frameCount === 0) return;
    const { track, offset, onSent, onDeferredError } = this.#settings;
    const planes = skippedFrames > 0 ? decoded.map((plane) => plane.subarray(skippedFrames)) : decoded;
    const timestamp = details.timestamp === undefined ? undefined : details.timestamp + skippedFrames / rate;
    const seconds = frameCount / rate + this.#estimateGapSeconds(timestamp);
    const hasKnownLength = this.#player.config.live && this.#hasKnownLength(rate);
    const command: WriteCommand = {
      ...details,
      type: 'write',
      track,
      planes,
      rate,
      timestamp,
      seconds,
      hasKnownLength,
    };
    this.#player.write(command, this.sentFrames === 0, onDeferredError);
    if (this.sentFrames === 0) this.startTime = timestamp ?? offset;
    this.sentFrames += frameCount;
    this.#creditSeconds -= seconds;
    this.#lastEndTime = (timestamp ?? this.#lastEndTime) + frameCount / rate;
    const laterBySeconds = this.#latestEndTime - this.#lastEndTime;
    if (!(laterBySeconds > 0 && laterBySeconds <= MAX_TIMESTAMP_JUMP_SECONDS)) this.#latestEndTime = this.#lastEndTime;
    onSent();
  }
}
