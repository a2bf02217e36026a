import { expect, test } from 'vitest';
import { bandWarning } from '../../../../demo/trial/run/band.ts';
import { mushraRun } from '../../../support/runs.js';

test('a device is warned of only if it cannot carry the band under test', () => {
  const base = mushraRun([[100, 20, 50, 70, 90]]).test;
  const byWayOf = (rate) => ({ ...base, conditions: [{ kind: 'design', rate }] });
  expect(bandWarning(byWayOf(8000), 44100)).toBe(undefined);
  expect(bandWarning({ ...base, conditions: [{ kind: 'file', alignments: [{ rate: 16000 }] }] }, 44100)).toBe(
    undefined,
  );
  expect(bandWarning(byWayOf(44100), 96000)).toBe(undefined);
  expect(bandWarning(byWayOf(44100), 44100)).toMatch(/up to 20.9 kHz, .* up to 22.05 kHz/);
  expect(bandWarning(byWayOf(8000), 16000)).toMatch(/up to 7.6 kHz, .* up to 20 kHz/);
});

test('a one-way condition above the item’s rate needs a device that is as fast', () => {
  const { sourceRate: _, ...base } = mushraRun([[100, 20, 50, 70, 90]]).test;
  const upward = { ...base, itemRates: [44100], conditions: [{ kind: 'design', rate: 48000, oneWay: true }] };
  expect(bandWarning(upward, 48000)).toBe(undefined);
  expect(bandWarning(upward, 44100)).toMatch(/up to 21.9 kHz, .* up to 24 kHz/);
});
