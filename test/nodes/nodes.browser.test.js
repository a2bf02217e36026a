import { describe, expect, test } from 'vitest';
import { INSECURE_HOST } from '../support/browser.js';
import { ENGINE } from '../support/engines.js';
import { ALL_GROUPS, setUpCases } from './cases.js';

const { expectCase, testCases, userAgent } = setUpCases();

test(`the browser is ${ENGINE}`, async () => {
  const agent = await userAgent();
  expect(/Firefox/.test(agent) ? 'firefox' : /Chrome/.test(agent) ? 'chromium' : 'webkit').toBe(ENGINE);
});

testCases('native', ALL_GROUPS);
testCases('standardized', ['all nodes']);

describe('loading', () => {
  // WebKit lets a worklet compile WebAssembly whatever the policy.
  const strict = ENGINE === 'webkit' ? 'wasm-simd' : 'js';
  const check = (name, argument, where) => expectCase(['native', 'loading', name, argument], where);

  test.each([
    ['each context loads each kind of processor once, whatever the nodes and copies of the library', 'once'],
    ['a load that failed can be tried again', 'retry'],
    ['a workletUrl that is some other script is named, and can be corrected', 'wrongScript'],
    ['a context of the other kind gets the entry to import instead', 'mixed'],
    ['both entries work in one context, inlined or hosted', 'bothEntries'],
    ['100 nodes that are disposed of stop running', 'disposal'],
  ])('%s', (_, name) => check(name));

  test.each([
    ["default-src 'self'", 'workletUrl works, on the JavaScript kernel', 'hosted', [strict, 'js']],
    ["default-src 'self'", 'without workletUrl the error names the cure, which then works', 'blocked'],
    [
      "script-src 'self' 'wasm-unsafe-eval'",
      'workletUrl works, on the SIMD kernel',
      'hosted',
      ['wasm-simd', 'wasm-simd'],
    ],
    ["script-src 'self' blob: 'wasm-unsafe-eval'", 'nothing need be hosted', 'inlined', 'wasm-simd'],
  ])('under %s, %s', (policy, _, name, kernel) => check(name, kernel, { policy }));

  test.each([
    ["default-src 'self'", strict],
    ["script-src 'self' 'wasm-unsafe-eval'", 'wasm-simd'],
  ])('under %s, the lite entry works from its own workletUrl', (policy, kernel) => check('lite', kernel, { policy }));

  describe.runIf(ENGINE === 'chromium')('in what only Chromium can be made to do', () => {
    test('a plain-HTTP page is told that it needs HTTPS', () => check('insecure', null, { host: INSECURE_HOST }));

    test('a capture made while an offline render is suspended stops at its last frame', () => check('suspended'));

    test('on a scripted clock, a steady live feed skips a flood and comes back to its target', () => check('flood'));

    test.each([1, 100, 256, 4096])('a render quantum of %d gives the same audio', (frames) => check('quantum', frames));
  });
});
