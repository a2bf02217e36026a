// A server's converters are created and discarded, and never closed.
import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { FreeList } from '../../src/kernel/free-list.ts';
import { SEEDED } from '../support/streams.js';

const measureMemory = (...parameters) =>
  JSON.parse(execFileSync(process.execPath, ['--expose-gc', 'test/support/many-calls.js', ...parameters]));

test('40 calls that outlive 20,000 others retain two arenas at most, and are not corrupted', () => {
  const { held, intact } = measureMemory('survivors');
  expect(held).toBeLessThan(45);
  expect(intact).toBe(true);
});

test('the capacity that one very large chunk needed is released', () => {
  expect(measureMemory('largeChunk').grown).toBeLessThan(1);
});

test('blocks never overlap, and coalesce in whatever order they are freed', async () => {
  await fc.assert(
    fc.property(fc.array(fc.tuple(fc.integer({ min: 1, max: 30 }), fc.nat()), { size: 'large' }), (steps) => {
      const space = new FreeList({ start: 0, end: 200 });
      const taken = [];
      for (const [bytes, pick] of steps) {
        const block = space.allocate(bytes);
        if (block) expect(taken.every(({ start, end }) => end <= block.start || start >= block.end)).toBe(true);
        if (block) taken.push(block);
        if (!block || pick % 3 === 0) space.release(taken.splice(pick % taken.length, 1)[0]);
      }
      for (const block of taken) space.release(block);
      expect(space.allocate(200)).toEqual({ start: 0, end: 200 });
    }),
    SEEDED,
  );
});
