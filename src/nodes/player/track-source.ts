// Reads any source of `player.play` as a series of chunks.
import { formatValue } from '../../common/checks.ts';
import { type AudioChunk, isChunk } from '../../pcm/stream-decoder.ts';

type ReadySource = AudioChunk | Blob | Response | ReadableStream<AudioChunk | Blob> | AsyncIterable<AudioChunk | Blob>;

/**
 * The input of `play`: PCM or WAV audio, whole or streamed.
 *
 * A `ReadySource` is an {@link AudioChunk}, a `Blob`, a `Response`, or a `ReadableStream` or async iterable of chunks.
 * A promise of one, such as `fetch` returns, is also accepted.
 *
 * - The MIME type of a `Response`, or of a first `Blob`, says how to read raw PCM.
 * - Compressed audio is rejected. Decode it with `decodeAudioData`, and play the `AudioBuffer`.
 *
 * @group Playing
 */
export type TrackSource = ReadySource | PromiseLike<ReadySource>;

export interface SourceReader {
  read(): Promise<{ done?: boolean; value?: unknown }>;
  /** Cancels the source. */
  cancel(reason: Error): unknown;
  readonly mimeType?: string | undefined;
  /** Whether it is a `Blob` or a `Response`, and whether that states its size. */
  readonly isFile?: boolean;
  readonly hasKnownLength?: boolean;
}

// Sources are duck-typed, so that those of other frames and of polyfills pass.
const hasMethod = (value: unknown, method: PropertyKey): boolean =>
  typeof (value as Record<PropertyKey, unknown> | null)?.[method] === 'function';

const isResponse = (value: unknown): value is Response => hasMethod(value, 'blob') && 'ok' in (value as object);

export const isPromise = (value: unknown): value is PromiseLike<unknown> => hasMethod(value, 'then');

export function checkSource(source: unknown): void {
  if (isChunk(source) || isResponse(source)) return;
  if (['then', 'stream', 'getReader', Symbol.asyncIterator].some((method) => hasMethod(source, method))) return;
  throw new TypeError(
    'source must be a chunk, an AudioBuffer, a Blob, a Response, a ReadableStream, an async iterable or a promise of one; ' +
      `got ${formatValue(source)}${typeof source === 'string' ? '. For a URL, pass fetch(url); decode base64 to bytes first' : ''}`,
  );
}

function createStreamReader(stream: ReadableStream): SourceReader {
  const reader = stream.getReader();
  return { read: () => reader.read(), cancel: (reason) => reader.cancel(reason) };
}

/** Takes any source but a chunk or a promise. Throws for a response that is not ok. */
export function openSource(source: unknown): SourceReader {
  checkSource(source);
  if (isResponse(source)) {
    const { ok, status, statusText, url, body, headers } = source;
    // The body often describes the error, so it is left unread for the caller, who has the response as `cause`.
    if (!ok)
      throw new Error(
        `The response is not ok: ${`${status} ${statusText}`.trim()}${url ? ` from ${url.split('?')[0]}` : ''}`,
        { cause: source },
      );
    const reader = body ? createStreamReader(body) : openSource(new Blob());
    return {
      ...reader,
      mimeType: headers.get('content-type') ?? '',
      isFile: true,
      hasKnownLength: headers.has('content-length'),
    };
  }
  if (hasMethod(source, 'getReader')) return createStreamReader(source as ReadableStream);
  if (hasMethod(source, 'stream')) {
    const blob = source as Blob;
    return { ...createStreamReader(blob.stream()), mimeType: blob.type, isFile: true, hasKnownLength: true };
  }
  const iterator = (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  return { read: () => iterator.next(), cancel: () => iterator.return?.() };
}
