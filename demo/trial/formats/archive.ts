// The ZIP archive of a version 3 test. Files are written and read one at a time, so the whole is never in a page's memory.
import {
  BlobReader,
  BlobWriter,
  type Entry,
  type FileEntry,
  HttpRangeReader,
  ZipReader,
  ZipWriter,
} from '@zip.js/zip.js/lib/zip-core.js';
import { fetchAnew } from './fetch-anew.ts';

/** The file that says what the test is, and has the size and the hash of every other. */
export const INDEX_PATH = 'test.json';
/** Twelve items of twelve stimuli, each with its own two plans, make under 500. */
const MAX_FILES = 1000;
/** The ZIP format's number for no compression. */
const STORED = 0;

export const isArchive = async (file: Blob): Promise<boolean> => (await file.slice(0, 2).text()) === 'PK';

/**
 * Finds one file of an archive, and returns a function that reads it. Throws if it is missing, or would unpack to over
 * `maxBytes`.
 */
export type FindFile = (path: string, maxBytes: number) => () => Promise<Blob>;

/** zip.js's errors, and the network's, as clauses that follow "Could not load NAME: ". `what` was being read. */
function explain(what: string, cause: Error): never {
  const isNetwork = cause instanceof TypeError || /^HTTP error/.test(cause.message);
  const damage = `${what} is damaged or has been replaced (${cause.message})`;
  throw new Error(isNetwork ? 'the server did not send it' : damage, { cause });
}

/** It stops at one more than `MAX_FILES`. */
async function listEntries(reader: ZipReader<unknown>): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of reader.getEntriesGenerator()) if (entries.push(entry) > MAX_FILES) break;
  return entries;
}

/** Fetches an uncompressed file straight into a blob. Through zip.js, all of its bytes would pass through the page's memory. */
async function fetchStored(url: URL, entry: FileEntry): Promise<Blob> {
  // This reads only the entry's own header, which says where its bytes start.
  await entry.getData(new WritableStream(), { checkOverlappingEntryOnly: true });
  const first = entry.localDirectory?.dataOffset as number;
  const response = await fetchAnew(url, { headers: { range: `bytes=${first}-${first + entry.uncompressedSize - 1}` } });
  if (response.status === 206) return response.blob();
  await response.body?.cancel();
  throw new Error(`HTTP error ${response.status}`);
}

/** A URL's server must answer requests for ranges. */
export async function openArchive(source: Blob | URL): Promise<FindFile> {
  const ranges = { forceRangeRequests: true, fetch: fetchAnew };
  const bytes = source instanceof URL ? new HttpRangeReader(source, ranges) : new BlobReader(source);
  const reader = new ZipReader(bytes, { useWebWorkers: false });
  const entries = await listEntries(reader).catch((error) => explain('it', error));
  if (entries.length > MAX_FILES) throw new Error(`it has over ${MAX_FILES} files`);
  return (path, maxBytes) => {
    const entry = entries.find(({ filename }) => filename === path);
    if (!entry || entry.directory) throw new Error(`it has no ${path}`);
    // zip.js stops as soon as an entry unpacks to more than it has declared.
    if (entry.uncompressedSize > maxBytes) throw new Error(`its ${path} is larger than it should be`);
    const read = (): Promise<Blob> =>
      source instanceof URL && entry.compressionMethod === STORED
        ? fetchStored(source, entry)
        : entry.getData(new BlobWriter());
    return () => read().catch((error) => explain(`its ${path}`, error));
  };
}

/** Float audio hardly compresses, so files are stored as they are. With a fixed date, one test always gives the same bytes. */
export function createArchive(): { add(path: string, file: Blob): Promise<unknown>; close(): Promise<Blob> } {
  const options = { level: 0, lastModDate: new Date(2000, 0, 1), extendedTimestamp: false, useWebWorkers: false };
  const writer = new ZipWriter(new BlobWriter('application/zip'), options);
  return { add: (path, file) => writer.add(path, new BlobReader(file)), close: () => writer.close() };
}
