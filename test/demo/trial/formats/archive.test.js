// The archive of a version 3 test: what opens, and what is said of one that does not.
import { BlobReader, BlobWriter, ZipWriter } from '@zip.js/zip.js/lib/zip-core.js';
import { design, savePlan } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { readChecked } from '../../../../demo/files/hashed-file.ts';
import { openTest } from '../../../../demo/trial/formats/saved-test.ts';
import { sealed, tonesTest, zipOf } from '../../../support/archive.js';

const AUDIO = 'item-1/condition-2.wav';
const PLAN = 'plans/plan.json';
const made = tonesTest({ plan: savePlan(design({ inputRate: 48000, outputRate: 16000, method: 'linear' })) });
const { setup, contents } = made;
const zip = await zipOf(made);

const open = (bytes) => openTest(new Blob([bytes]), 'my.zip');
const read = async (bytes, path) => Buffer.from(await readChecked(await (await open(bytes)).file(path)));
const zipWith = (changes) => zipOf({ setup, contents: { ...contents, ...changes } });

async function expectWhole(bytes) {
  expect((await open(bytes)).setup).toEqual(setup);
  for (const [path, expected] of Object.entries(contents))
    expect((await read(bytes, path)).equals(expected)).toBe(true);
}

/** As a desktop's tool would pack the unzipped test: compressed, in another order, and with its folders. */
async function deflated(changes) {
  const writer = new ZipWriter(new BlobWriter(), { useWebWorkers: false });
  await writer.add('item-1/', undefined, { directory: true });
  for (const [path, bytes] of Object.entries({ 'test.json': JSON.stringify(setup), ...contents, ...changes }))
    await writer.add(path, new BlobReader(new Blob([bytes])));
  return Buffer.from(await (await writer.close()).arrayBuffer());
}

test('it opens what it wrote, and one test always gives the same bytes', async () => {
  await expectWhole(zip);
  expect((await zipOf(made)).equals(zip)).toBe(true);
});

test('it opens when it has been zipped again with compression', async () => {
  const bytes = await deflated();
  expect(bytes.length).toBeLessThan(zip.length / 2);
  await expectWhole(bytes);
});

test.each([
  ['sample', AUDIO],
  ['plan', PLAN],
])('a changed %s is refused by its file’s name, and the other files still open', async (_, path) => {
  const changed = Buffer.from(contents[path]);
  changed[100] ^= 1;
  const bytes = await zipWith({ [path]: changed });
  await expect(read(bytes, path)).rejects.toThrow(`its ${path} has changed since it was made`);
  expect(await read(bytes, 'item-1/reference.wav')).toHaveLength(contents['item-1/reference.wav'].length);
});

test('an index whose hashes or gains are changed is refused', async () => {
  const text = JSON.stringify(setup);
  for (const changed of [text.replace(setup.files[AUDIO].sha256, '0'), text.replace('"gain":1}', '"gain":2}')])
    await expect(open(await zipOf({ setup: JSON.parse(changed), contents }))).rejects.toThrow(
      'Could not load my.zip: its audio has changed since it was made.',
    );
});

test('a missing file is named on opening, before any listener has begun', async () => {
  const { [AUDIO]: _, ...rest } = contents;
  await expect(open(await zipOf({ setup, contents: rest }))).rejects.toThrow(
    `Could not load my.zip: it has no ${AUDIO}.`,
  );
  await expect(open(await zipOf({ contents }))).rejects.toThrow('Could not load my.zip: it has no test.json.');
});

test('an archive that is cut short is called damaged', async () => {
  for (const length of [2, 30, zip.length >> 1, zip.length - 10])
    await expect(open(zip.subarray(0, length))).rejects.toThrow(/^Could not load my.zip: it is damaged/);
});

test('an index alone says where its audio is', async () => {
  await expect(open(JSON.stringify(setup))).rejects.toThrow('only the index of a test. Open the ZIP file that held it');
});

test('a file that is larger than the index says is not unpacked, nor is an index of over 2 MB', async () => {
  await expect(open(await deflated({ [AUDIO]: Buffer.alloc(contents[AUDIO].length + 1) }))).rejects.toThrow(
    `its ${AUDIO} is larger than it should be`,
  );
  await expect(open(await deflated({ 'test.json': JSON.stringify(setup).padEnd(2e6 + 1) }))).rejects.toThrow(
    'its test.json is larger than it should be',
  );
});

test('a file that unpacks to more than it declares is stopped', async () => {
  const bytes = await deflated({ [AUDIO]: Buffer.alloc(5_000_001) });
  // The ZIP format has the size as four bytes, after the file and again in the directory.
  const size = Buffer.from(Uint32Array.of(5_000_001).buffer);
  for (let at = bytes.indexOf(size); at >= 0; at = bytes.indexOf(size)) bytes.writeUInt32LE(contents[AUDIO].length, at);
  await expect((await open(bytes)).file(AUDIO)).rejects.toThrow(`its ${AUDIO} is damaged`);
});

test('an archive of over 1000 files is refused', async () => {
  const extras = Object.fromEntries(Array.from({ length: 997 }, (_, i) => [`extra-${i}`, '']));
  await expect(open(await zipWith(extras))).rejects.toThrow('Could not load my.zip: it has over 1000 files.');
});

test('a test that would unpack to over 1 GB is refused', async () => {
  const files = Object.fromEntries(Object.keys(contents).map((path) => [path, { bytes: 400e6, sha256: '' }]));
  await expect(open(await zipOf({ setup: sealed({ ...setup, files }), contents }))).rejects.toThrow(
    'Could not load my.zip: it unpacks to over 1 GB.',
  );
});
