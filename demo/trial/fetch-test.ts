// Gets a study's test from the site that the listener's page is on. A large archive is read a range at a time.
import { isArchive } from './formats/archive.ts';
import { fetchAnew } from './formats/fetch-anew.ts';
import { openTest, type SavedTest } from './formats/saved-test.ts';
import { MAX_ARCHIVE_BYTES } from './formats/types.ts';

/** The study server sets this header on the test, to say where results go. No static host does, so none is sent any. */
const RESULTS_HEADER = 'study-results';
/** An archive up to this size is fetched whole, and its page then needs no server until it sends its results. */
const WHOLE_BYTES = 32e6;

type OnProgress = (done: number) => void;

function onThisSite(path: string, base: string): URL {
  const url = new URL(path, base);
  if (url.origin !== location.origin) throw new Error('This link names a test on another site, so it is not opened.');
  return url;
}

const unreachable = (name: string, why: string): Error =>
  new Error(`Could not load ${name}: ${why}. Check the link, and reload.`);

async function request(name: string, headers?: HeadersInit): Promise<Response> {
  const response = await fetchAnew(onThisSite(name, location.href), { headers }).catch(() => undefined);
  if (response?.ok) return response;
  throw unreachable(name, response ? `the server answered ${response.status}` : 'the server did not answer');
}

function download(name: string, response: Response, onProgress: OnProgress): Promise<Blob> {
  const total = Number(response.headers.get('content-length'));
  let bytes = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      bytes += chunk.length;
      if (bytes > MAX_ARCHIVE_BYTES) throw new RangeError();
      if (total > 0) onProgress(bytes / total);
      controller.enqueue(chunk);
    },
  });
  return new Response(response.body?.pipeThrough(counter)).blob().catch(() => {
    throw unreachable(name, bytes > MAX_ARCHIVE_BYTES ? 'it is over 1 GB' : 'the connection broke');
  });
}

/** The file's first bytes; or all of it, from a server that knows no ranges. */
async function probe(name: string, onProgress: OnProgress): Promise<{ name: string; response: Response; start: Blob }> {
  const response = await request(name, { range: 'bytes=0-3' });
  return { name, response, start: await download(name, response, response.status === 206 ? () => {} : onProgress) };
}

/** A host may answer any unknown path with a page, so test.zip counts only if it is an archive. */
async function probeDefault(onProgress: OnProgress): ReturnType<typeof probe> {
  const archive = await probe('test.zip', onProgress).catch((error: Error) => error);
  if (!(archive instanceof Error) && (await isArchive(archive.start))) return archive;
  return probe('test.json', onProgress).catch((error) => Promise.reject(archive instanceof Error ? archive : error));
}

/** With no `path`, it is test.zip, or else test.json. */
export async function fetchTest(
  path: string | null,
  onProgress: OnProgress,
): Promise<{ test: SavedTest; resultsUrl?: URL }> {
  const { name, response, start } = await (path === null ? probeDefault(onProgress) : probe(path, onProgress));
  let source: Blob | URL = start;
  if (response.status === 206) {
    const isLarge = Number(response.headers.get('content-range')?.split('/')[1]) > WHOLE_BYTES;
    source =
      isLarge && (await isArchive(start))
        ? new URL(response.url)
        : await download(name, await request(name), onProgress);
  }
  const results = response.headers.get(RESULTS_HEADER);
  return { test: await openTest(source, name), resultsUrl: results ? onThisSite(results, response.url) : undefined };
}
