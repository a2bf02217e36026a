// Every program of the snapshot has a test that runs it. The `released` project runs those that need a scenario.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import {
  CHANGED_PROGRAMS,
  findScenarioFiles,
  RELEASED_PROGRAMS,
  readReleasedProgram,
  requestsProgram,
} from '../support/released-programs.js';

const isTutorial = ({ source }) => source === 'tutorial';

test('a test requests every released program of the README and the guides', () => {
  const names = RELEASED_PROGRAMS.filter((program) => !isTutorial(program)).map(({ name }) => name);
  const isRequested = (name) =>
    findScenarioFiles(name).length > 0 || requestsProgram('test/install/packaging.test.js', name);
  expect(names.length).toBeGreaterThan(40);
  expect(names.filter((name) => !isRequested(name))).toEqual([]);
});

// test/docs/tutorial.test.js runs the others.
test.each(CHANGED_PROGRAMS.filter(isTutorial))('the tutorial’s $name prints the released output', ({ name, code }) => {
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' });
  expect(printed).toBe(readReleasedProgram(`tutorial/${name.replace('.js', '.txt')}`));
});
