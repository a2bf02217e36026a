// What the packed package adds to an app. To acknowledge growth, put the new figures in docs/performance.md.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { APPS, scriptsOf, size } from '../../bench/size.js';
import { createProject, tarball } from '../support/project.js';

let root;

beforeAll(() => {
  ({ root } = createProject('size', tarball));
});

test('nothing has grown by over a tenth from the size that docs/performance.md gives', async () => {
  const [, section] = /^## Size$(.*?)^## /ms.exec(readFileSync('docs/performance.md', 'utf8'));
  const table = section.split('\n').map((line) => line.split('|').map((cell) => cell.trim()));
  for (const [name, , gzipped] of await size(root)) {
    const stated = table.find((cells) => cells[1] === name)?.[3];
    expect(Number(gzipped), `${name}, in kB gzipped, against the ${stated} stated`).toBeLessThanOrEqual(1.1 * stated);
  }
});

test.each(Object.entries(APPS))('%s is one script, which loads no other', async (_, app) => {
  const scripts = await scriptsOf(app, root);
  expect(scripts).toHaveLength(1);
  expect(scripts[0]).not.toMatch(/\bimport\(/);
});

test('a node brings its own processor and client, and no other', async () => {
  // What only each node's processor, and then its client, has.
  const marks = {
    createCaptureNode: ['syncContextFrame', 'preventCancel'],
    createPlayerNode: ['parameterDescriptors', 'setInputRate'],
    createRoundTripNode: ['settlingFrames', 'minLatency'],
    openMicrophone: ['syncContextFrame', 'preventCancel', 'getUserMedia'],
    connectCapture: ['preventCancel'],
  };
  const all = [...new Set(Object.values(marks).flat())];
  for (const [name, own] of Object.entries(marks)) {
    const [code] = await scriptsOf(`export { ${name} } from 'polyphase-resampler'`, root);
    expect(new Set(all.filter((mark) => code.includes(mark))), name).toEqual(new Set(own));
  }
});
