import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';

function runAllocationScript(v8Flags, ...parameters) {
  const flags = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64', ...v8Flags];
  return JSON.parse(execFileSync(process.execPath, [...flags, 'test/support/allocation.js', ...parameters]));
}

describe('once it is running', () => {
  let overview;

  beforeAll(() => {
    overview = runAllocationScript([]);
  });

  test('steady work allocates nothing', () => {
    // Inlining hides floats that are boxed to cross a call, but only when the compiler happens to choose it.
    const flags = ['--no-turbo-inlining', '--no-concurrent-recompilation'];
    // Each has its own process, since collecting one engine deoptimizes the code that the next would run.
    const perQuantum = Object.fromEntries(overview.names.map((name) => [name, runAllocationScript(flags, name)]));
    const { 'a control that allocates': control, ...work } = perQuantum;
    expect(control).toBeGreaterThan(50);
    // The smallest object is 12 bytes. Reading the heap's size accounts for about 2 a quantum.
    expect(Object.entries(work).filter(([, bytes]) => !(bytes < 4))).toEqual([]);
  });

  test('memory is flat over a simulated hour of playing and capturing', () => {
    expect(overview.growth).toBeLessThan(100_000);
  });
});

test('the player allocates nothing before any of its code is optimized', () => {
  // Part of a longer chunk is copied by a loop, whose floats are boxed for the few quanta until it is optimized.
  const flags = ['--no-opt', '--no-maglev', '--no-sparkplug'];
  expect(runAllocationScript(flags, 'the player with chunks of 20 ms')).toBeLessThan(4);
});

test('memory is flat over 10,000 tracks through one player', () => {
  // Compiled code counts as heap, and would go on growing for the first 20,000 tracks.
  const flags = ['--expose-gc', '--no-opt', '--no-maglev', '--no-sparkplug', '--no-flush-bytecode'];
  const { growth, finished } = JSON.parse(execFileSync(process.execPath, [...flags, 'test/support/many-tracks.js']));
  expect(finished).toBe(12_000);
  // Keeping even one small object for each track would be several times this.
  expect(growth).toBeLessThan(100_000);
});

test('a player frees the filters of rates that it no longer plays', () => {
  const { growth, complete } = JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', 'test/support/many-rates.js']),
  );
  expect(complete).toBe(224);
  // Filters are freed 2 MB at a time, with the arena that they share.
  expect(growth).toBeLessThan(5e6);
});
