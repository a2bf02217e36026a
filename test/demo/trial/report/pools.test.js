import { expect, test } from 'vitest';
import { parseResults } from '../../../../demo/trial/formats/parse.ts';
import { differencesBetween, Pools } from '../../../../demo/trial/report/pools.ts';
import { releasedText } from '../../../support/demo-released.js';
import { mushraRun } from '../../../support/runs.js';

/** Each run starts later than the last. */
const runOf = (fields) => mushraRun([[100, 20, 50, 70, 90]], { version: 3, ...fields });
const pilotOf = () => runOf({ conditions: ['one', 'draft'] });

function poolsOf(files) {
  const pools = new Pools();
  for (const [name, run] of files) pools.add(run, name);
  return pools;
}
const otherFiles = ({ others }) => others.map(([, files]) => files);

test.each([0, 1, 2, 3])('a pilot loaded after %i other files is named, and the rest pool', (place) => {
  const files = ['a', 'b', 'c'].map((name) => [name, runOf()]);
  const pools = poolsOf(files.toSpliced(place, 0, ['pilot', pilotOf()]));
  expect(pools.shown.runs).toEqual(files.map(([, run]) => run));
  expect(otherFiles(pools)).toEqual([['pilot']]);
});

test('of two pools as large, the later is shown, whichever was loaded first', () => {
  const files = Object.entries({ pilot: pilotOf(), study: runOf() });
  for (const order of [files, files.toReversed()]) expect(otherFiles(poolsOf(order))).toEqual([['pilot']]);
});

test('a pool that was chosen stays shown while others grow', () => {
  const pools = poolsOf(Object.entries({ pilot: pilotOf(), a: runOf() }));
  pools.choose(pools.others[0][0]);
  pools.add(runOf(), 'b');
  expect(otherFiles(pools)).toEqual([['a', 'b']]);
});

test('each version of the format has its own pool', () => {
  const old = parseResults(releasedText('mushra-signal/results-1.json'));
  const pools = poolsOf(Object.entries({ one: old, two: runOf({ version: 2 }), a: runOf(), b: runOf() }));
  expect(otherFiles(pools)).toEqual([['one'], ['two']]);
});

test('a refused run leaves no trace', () => {
  const run = runOf();
  const pools = new Pools();
  expect(() => pools.add({ ...pilotOf(), finished: undefined }, 'unfinished')).toThrow(/not finished/);
  expect(pools.shown.runs).toEqual([]);
  pools.add(run, 'a');
  expect(() => pools.add(run, 'copy')).toThrow(/already loaded/);
  expect([pools.shown.runs, pools.others]).toEqual([[run], []]);
});

test('the differences between two tests are named as on the form', () => {
  const { test } = runOf();
  const differences = (changes) => differencesBetween(test, { ...test, ...changes });
  expect(differences({ id: 'other', library: '9.0.0' })).toEqual([]);
  expect(differences(pilotOf().test)).toEqual(['conditions']);
  expect(differences({ kind: 'abx', seed: 0, stimuliHash: 'other' })).toEqual(['method', 'seed', 'audio']);
  expect(differences({ steps: { ...test.steps, instructions: 'Use headphones.' } })).toEqual(['steps or instructions']);
});
