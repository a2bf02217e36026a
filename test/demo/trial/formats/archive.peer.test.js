// A saved test is an ordinary ZIP file: Python's zipfile reads it, and the lab reads what that writes.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { readChecked } from '../../../../demo/files/hashed-file.ts';
import { openTest } from '../../../../demo/trial/formats/saved-test.ts';
import { tonesTest, zipOf } from '../../../support/archive.js';

/** Reading checks each file's CRC. */
const REPACK = `
import io, sys, zipfile
ours, packed = zipfile.ZipFile(io.BytesIO(sys.stdin.buffer.read())), io.BytesIO()
with zipfile.ZipFile(packed, 'w', zipfile.ZIP_DEFLATED) as theirs:
    for name in ours.namelist(): theirs.writestr(name, ours.read(name))
sys.stdout.buffer.write(packed.getvalue())
`;

test('a test that Python has unpacked and compressed opens whole', async () => {
  const made = tonesTest({ items: 2 });
  const repacked = execFileSync('python3', ['-c', REPACK], { input: await zipOf(made) });
  const { setup, file } = await openTest(new Blob([repacked]), 'test.zip');
  expect(setup).toEqual(made.setup);
  for (const [path, bytes] of Object.entries(made.contents))
    expect(bytes.equals(Buffer.from(await readChecked(await file(path))))).toBe(true);
});
