// An incremental WAV parser, for input that is split at any byte. Services often declare wrong lengths, so the content
// overrides them.
//
//   start ──▶ header ── data chunk ──▶ data ── declared length ──▶ declared-end ── more audio ──▶ data, unbounded
//     ▲                                 │ a marker                      │ a trailer
//     └───────── another file ────── trailer ◀──────────────────────────┘
import { concatBytes, createDataView, EMPTY_BYTES, readLatin1 } from './buffers.ts';
import { getChunkView } from './chunk-view.ts';
import { createInputInfo, type InputInfo } from './input-info.ts';
import type { AudioSegment } from './mixer.ts';
import { decodeFrames, readFrames } from './sample-readers.ts';
import {
  EXTENSIBLE_FMT_BYTES,
  parseWavFormat,
  throwMalformedWav,
  throwUnsupportedWav,
  type WavFormat,
} from './wav-format.ts';
import { findMarker, isCompleteMarker, MIN_MARKER_BYTES } from './wav-markers.ts';
import { identifyTrailer } from './wav-trailer.ts';

/** The size field's value if the length is unknown, or if an RF64 file gives it in its ds64 chunk. */
const UNKNOWN_LENGTH = 0xffffffff;
/** Streaming encoders declare at least this length as a placeholder. */
const PLACEHOLDER_BYTES = 2e9;
/** A shorter run of zeros at the end of a file is sector padding, not audio. */
const SECTOR_BYTES = 512;

/** The bytes between the last whole frame that a header declares and the next chunk. */
interface DataPadding {
  /** The length of a trailing partial frame. */
  readonly partialFrameBytes: number;
  readonly padded: boolean;
}

type ParserState =
  /** At a file's first byte. */
  | { readonly name: 'start' }
  /** At a chunk before the data. */
  | { readonly name: 'header' }
  /** In the samples. `declaredBytes` counts whole frames only. */
  | { readonly name: 'data'; readonly declaredBytes: number; consumedBytes: number; readonly padding: DataPadding }
  /** At the data's declared end, where there may be more of it. */
  | { readonly name: 'declared-end'; readonly padding: DataPadding }
  /** After the data. No audio can follow until another file starts. */
  | { readonly name: 'trailer'; readonly padded?: boolean; readonly unverifiedId?: string | undefined };

type DataState = ParserState & { name: 'data' };

const NO_PADDING: DataPadding = { partialFrameBytes: 0, padded: false };

/** Whether a 32-bit data length is one that streaming encoders write: 2·10⁹, or within 1 MiB of 2 or 4 GiB. */
const isPlaceholder = (size: number): boolean =>
  size === PLACEHOLDER_BYTES || Math.abs(size - 2 ** 31) <= 2 ** 20 || size >= 2 ** 32 - 2 ** 20;

/** Zeros and line endings. */
const isFiller = (byte: number): boolean => byte === 0 || byte === 0x0a || byte === 0x0d;

/** Some encoders omit the pad byte, so a byte that could start a chunk id or text is not treated as one. */
const isPadByte = (byte: number): boolean => !/[-a-z{[<]/i.test(String.fromCharCode(byte));

function countFillerBytes(bytes: Uint8Array): number {
  const count = bytes.findIndex((byte) => !isFiller(byte));
  return count < 0 ? bytes.length : count;
}

/** As `findMarker`, within the declared data. The last bytes of a file of the correct length are never buffered. */
function findDataEnd(state: DataState, bytes: Uint8Array, length: number, ended: boolean): number {
  const limit = state.declaredBytes - state.consumedBytes - MIN_MARKER_BYTES + 1;
  return findMarker(bytes, length, Math.min(length, limit), ended);
}

/** Returns the byte length of the whole frames before `end`. */
function countFrameBytes(state: DataState, bytes: Uint8Array, end: number, frameBytes: number): number {
  // If the data stops here, a 0 that makes its length even is a pad byte. As an 8-bit sample it would be a click.
  const isInside = state.consumedBytes + end < state.declaredBytes;
  const mayBePad =
    frameBytes === 1 && isInside && end > 0 && bytes[end - 1] === 0 && (state.consumedBytes + end) % 2 === 0;
  return mayBePad ? end - 1 : end - (end % frameBytes);
}

export class WavParser {
  /** Describes the first file, once its header has been parsed. */
  info: InputInfo | undefined;
  /** The current file's format. */
  format?: WavFormat;
  /** `read` replaces this and `pending`, and never changes them, so a clone can share them. */
  #state: ParserState = { name: 'start' };
  /** Input that cannot be parsed until more arrives. In the data, it is a partial frame or a partial marker. */
  #pending = EMPTY_BYTES;
  /** Bytes to skip before parsing resumes in `state`. */
  #bytesToSkip = 0;
  /** Bytes remaining according to the RIFF size; at most 0 if that is unknown. */
  #remainingFileBytes = 0;
  /** The data's length from a ds64 chunk, or 0. */
  #ds64DataBytes = 0;
  /** The first `stagedLength` bytes are `pending` and the chunk that `stageChunk` was given. */
  #staged = EMPTY_BYTES;
  #stagedView?: DataView;
  #stagedLength = 0;
  /** Reusable arrays for `pending`, indexed by length, so that `readStaged` does not allocate. */
  #pendingByLength: Uint8Array[] = [];
  #rate: number | undefined;
  /** Throws for a header's rate or channel count that is not allowed. */
  readonly #checkFormat: (format: WavFormat) => void;

  /** `rate` is the sample rate required of every file. If undefined, the first header sets it. */
  constructor(rate: number | undefined, checkFormat: (format: WavFormat) => void) {
    this.#rate = rate;
    this.#checkFormat = checkFormat;
  }

  /** Returns a parser at the same position. It shares the staging buffers, so only one of the two may stay in use. */
  clone(): WavParser {
    const copy = new WavParser(this.#rate, this.#checkFormat);
    copy.info = this.info;
    copy.format = this.format;
    copy.#state = this.#state;
    copy.#pending = this.#pending;
    copy.#bytesToSkip = this.#bytesToSkip;
    copy.#remainingFileBytes = this.#remainingFileBytes;
    copy.#ds64DataBytes = this.#ds64DataBytes;
    copy.#staged = this.#staged;
    copy.#stagedView = this.#stagedView;
    copy.#pendingByLength = this.#pendingByLength;
    return copy;
  }

  /**
   * Appends the frames that `chunk` completes to `segments`. Throws for malformed data, after appending the frames that
   * precede it. `ended` marks the stream's last chunk.
   */
  read(chunk: Uint8Array, ended: boolean, segments: AudioSegment[]): void {
    let bytes = concatBytes(this.#pending, chunk);
    while (bytes.length > 0) {
      const state = this.#state;
      const skippedBytes = Math.min(this.#bytesToSkip, bytes.length);
      this.#bytesToSkip -= skippedBytes;
      const usedBytes = skippedBytes || this.#parseNext(bytes, ended, segments);
      if (usedBytes === 0 && this.#bytesToSkip === 0 && this.#state.name === state.name) break;
      this.#remainingFileBytes -= usedBytes;
      bytes = bytes.subarray(usedBytes);
    }
    this.#pending = bytes.slice();
    if (ended) this.#checkEnd();
  }

  /**
   * With `readStaged`, reads a chunk in the middle of the data without allocating. Returns the frames that the chunk
   * completes, or -1 for any other chunk, which is for `read`. The stream's position does not change.
   */
  stageChunk(chunk: ArrayBufferView | ArrayBufferLike): number {
    const state = this.#state;
    const pending = this.#pending;
    const length = pending.length + chunk.byteLength;
    if (state.name !== 'data' || chunk.byteLength === 0 || state.consumedBytes + length >= state.declaredBytes)
      return -1;
    if (this.#staged.length < length) {
      this.#staged = new Uint8Array(2 * length);
      this.#stagedView = createDataView(this.#staged);
    }
    const staged = this.#staged;
    const view = getChunkView(chunk);
    staged.set(pending);
    for (let offset = pending.length, i = 0; offset < length; offset++, i++) staged[offset] = view.getUint8(i);
    this.#stagedLength = length;
    const markerOffset = findDataEnd(state, staged, length, false);
    if (markerOffset >= 0 && isCompleteMarker(staged, length, markerOffset)) return -1;
    const { frameBytes } = this.format as WavFormat;
    return countFrameBytes(state, staged, markerOffset < 0 ? length : markerOffset, frameBytes) / frameBytes;
  }

  /** Consumes the staged chunk, and writes its `frameCount` to the start of `planes`. */
  readStaged(frameCount: number, planes: readonly Float32Array[]): void {
    const { format, frameBytes } = this.format as WavFormat;
    readFrames(format, this.#stagedView as DataView, 0, frameCount, planes, 0);
    const usedBytes = frameCount * frameBytes;
    const pendingLength = this.#stagedLength - usedBytes;
    (this.#state as DataState).consumedBytes += usedBytes;
    this.#remainingFileBytes -= usedBytes;
    this.#pendingByLength[pendingLength] ??= new Uint8Array(pendingLength);
    this.#pending = this.#pendingByLength[pendingLength];
    for (let i = 0; i < pendingLength; i++) this.#pending[i] = this.#staged[usedBytes + i];
  }

  #checkEnd(): void {
    const state = this.#state;
    if (state.name === 'header' || state.name === 'start')
      throwMalformedWav('it ends inside its header, before any data');
    if (state.name === 'trailer' && state.unverifiedId && this.#bytesToSkip > 0) {
      throwMalformedWav(
        `it ends inside a '${state.unverifiedId}' chunk, which may be audio past its declared data length`,
      );
    }
  }

  /** Returns the bytes consumed. More input is needed if that is 0, `bytesToSkip` is 0 and the state has not changed. */
  #parseNext(bytes: Uint8Array, ended: boolean, segments: AudioSegment[]): number {
    const state = this.#state;
    switch (state.name) {
      case 'start':
        return this.#readRiffHeader(bytes);
      case 'header':
        return this.#readHeaderChunk(bytes);
      case 'data':
        return this.#readData(state, bytes, ended, segments);
      case 'declared-end':
        return this.#readDeclaredEnd(state.padding, bytes, ended);
      case 'trailer':
        return this.#skipTrailer(state.padded, bytes, ended);
    }
  }

  #readRiffHeader(bytes: Uint8Array): number {
    if (bytes.length < 12) return 0;
    if (readLatin1(bytes, 0, 4) === 'RIFX') throwUnsupportedWav('big-endian order (RIFX)');
    const size = createDataView(bytes).getUint32(4, true);
    this.#state = { name: 'header' };
    this.format = undefined;
    this.#ds64DataBytes = 0;
    this.#remainingFileBytes = size < PLACEHOLDER_BYTES ? 8 + size : 0;
    return 12;
  }

  #readHeaderChunk(bytes: Uint8Array): number {
    if (bytes.length < 8) return 0;
    const id = readLatin1(bytes, 0, 4);
    const size = createDataView(bytes).getUint32(4, true);
    if (/RIF[FX]|RF64|BW64/.test(id)) throwMalformedWav('another file starts before its data');
    if (/[^ -~]/.test(id)) throwMalformedWav('its header has an invalid chunk id');
    if (id === 'data') {
      const dataBytes = size === UNKNOWN_LENGTH ? this.#ds64DataBytes : size;
      this.#beginData(dataBytes, dataBytes > 0 && (size === UNKNOWN_LENGTH || !isPlaceholder(size)));
      return 8;
    }
    if (id === 'fmt ' || id === 'ds64') {
      const end = 8 + Math.min(size, EXTENSIBLE_FMT_BYTES);
      if (bytes.length < end) return 0;
      const body = createDataView(bytes.subarray(8, end));
      if (id === 'fmt ') this.#setFormat(parseWavFormat(body));
      else if (size < 16) throwMalformedWav(`its ds64 chunk is too short: expected at least 16 bytes; got ${size}`);
      else {
        // Signed, so that a length of all ones counts as none.
        this.#remainingFileBytes = Number(body.getBigInt64(0, true));
        this.#ds64DataBytes = Math.max(0, Number(body.getBigInt64(8, true)));
      }
    }
    this.#bytesToSkip = size + (size % 2);
    return 8;
  }

  #setFormat(format: WavFormat): void {
    this.#checkFormat(format);
    this.#rate ??= format.rate;
    if (format.rate !== this.#rate) {
      throw new Error(`A WAV at ${format.rate} Hz follows audio at ${this.#rate} Hz; a track has one rate`);
    }
    this.format = format;
  }

  /** Enters the data state. A `size` of 0 means that the length is unknown. */
  #beginData(size: number, isLengthKnown: boolean): void {
    const { frameBytes, rate, channels, format, mask } =
      this.format ?? throwMalformedWav('its data comes before its fmt chunk');
    const partialFrameBytes = size % frameBytes;
    this.info ??= createInputInfo(
      rate,
      channels,
      format,
      mask,
      isLengthKnown ? (size - partialFrameBytes) / frameBytes : undefined,
    );
    const padding = size > 0 ? { partialFrameBytes, padded: size % 2 === 1 } : NO_PADDING;
    this.#state = {
      name: 'data',
      declaredBytes: size > 0 ? size - partialFrameBytes : Infinity,
      consumedBytes: 0,
      padding,
    };
  }

  #readData(state: DataState, bytes: Uint8Array, ended: boolean, segments: AudioSegment[]): number {
    const { format, channels, mask, frameBytes } = this.format as WavFormat;
    const remainingBytes = state.declaredBytes - state.consumedBytes;
    if (remainingBytes === 0) {
      this.#state = { name: 'declared-end', padding: state.padding };
      return 0;
    }
    const markerOffset = findDataEnd(state, bytes, bytes.length, ended);
    const usedBytes = countFrameBytes(
      state,
      bytes,
      markerOffset < 0 ? Math.min(bytes.length, remainingBytes) : markerOffset,
      frameBytes,
    );
    if (usedBytes > 0) segments.push({ planes: decodeFrames(bytes.subarray(0, usedBytes), format, channels), mask });
    const isAtMarker = markerOffset >= 0 && (ended || isCompleteMarker(bytes, bytes.length, markerOffset));
    this.#state = isAtMarker ? { name: 'trailer' } : { ...state, consumedBytes: state.consumedBytes + usedBytes };
    return isAtMarker ? markerOffset : usedBytes;
  }

  /** Consumes nothing until the following bytes are identified: if they are audio, so is the apparent padding. */
  #readDeclaredEnd({ partialFrameBytes, padded }: DataPadding, bytes: Uint8Array, ended: boolean): number {
    const format = this.format as WavFormat;
    const fillerOffset = partialFrameBytes + Number(padded && isPadByte(bytes[partialFrameBytes]));
    const fillerBytes = countFillerBytes(bytes.subarray(fillerOffset, fillerOffset + SECTOR_BYTES));
    const nextOffset = fillerOffset + fillerBytes;
    let isAudio: boolean;
    if (fillerBytes === SECTOR_BYTES) {
      // In the 8-bit formats, 0 is not silence.
      isAudio = format.frameBytes > format.channels && bytes[nextOffset - 1] === 0;
    } else {
      const trailer =
        nextOffset < bytes.length &&
        identifyTrailer(bytes.subarray(nextOffset), ended, format, this.#remainingFileBytes - nextOffset);
      if (!trailer) return 0;
      isAudio = trailer === 'unknown';
    }
    if (!isAudio) {
      this.#state = { name: 'trailer' };
      return nextOffset;
    }
    // Only the parity of `consumedBytes` matters.
    this.#state = { name: 'data', declaredBytes: Infinity, consumedBytes: Number(padded), padding: NO_PADDING };
    return 0;
  }

  #skipTrailer(padded: boolean | undefined, bytes: Uint8Array, ended: boolean): number {
    const fillerBytes = padded && isPadByte(bytes[0]) ? 1 : countFillerBytes(bytes);
    if (fillerBytes > 0) {
      this.#state = { name: 'trailer' };
      return fillerBytes;
    }
    const trailer = identifyTrailer(bytes, ended, this.format as WavFormat, this.#remainingFileBytes);
    if (trailer === 'unknown') throwMalformedWav('an invalid chunk follows its data. Play raw PCM as a separate track');
    if (trailer === 'file') {
      this.#state = { name: 'start' };
    } else if (trailer) {
      this.#state = { name: 'trailer', padded: trailer.padded, unverifiedId: trailer.unverifiedId };
      this.#bytesToSkip = trailer.length;
    }
    return 0;
  }
}
