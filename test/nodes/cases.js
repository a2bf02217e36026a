// Runs the cases in page/ in a real browser.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { ENGINE, openEngine } from '../support/engines.js';
import { tone } from '../support/signals.js';
import { bundle, serve } from '../support/site.js';
import { buildWav, riffChunk } from '../support/wav.js';
import { microphone } from './page/microphone.js';
import { CASES } from './page/suites.js';

const WORKLET = readFileSync('dist/worklet.js');

const GROUPS = { ...CASES, microphone };
export const ALL_GROUPS = Object.keys(GROUPS);

/** Sets up a test file's browser and site. */
export function setUpCases() {
  let site;
  let page;

  beforeAll(async () => {
    let requests = 0;
    site = await serve({
      '/': ({ url }) => {
        const policy = new URLSearchParams(url.slice(1)).get('policy');
        const body = '<!doctype html><script type="module" src="/main.js"></script>';
        return { body, headers: policy && { 'content-security-policy': policy } };
      },
      '/main.js': await bundle('test/nodes/page/main.js'),
      '/worker.js': await bundle('test/nodes/page/worker.js'),
      '/capture-worker.js': await bundle('test/nodes/page/capture-worker.js'),
      '/leaving-worker.js': await bundle('test/nodes/page/leaving-worker.js'),
      '/copy.js': await bundle('dist/index.js', { minify: true }),
      '/worklet.js': WORKLET,
      '/lite-worklet.js': readFileSync('dist/lite/worklet.js'),
      '/fails-once.js': () => (requests++ ? { body: WORKLET } : { status: 503 }),
      '/track-worker.js': await bundle('test/nodes/page/track-worker.js'),
      '/second-part.wav': buildWav([tone(440, 24000, 4800, { phase: 1 }).subarray(2400)], 24000, { float: true }),
      '/silence.wav': buildWav([new Float32Array(400)], 8000, { bits: 24, after: [riffChunk('LIST', 'INFOISFT')] }),
      '/recorder.js': readFileSync('test/support/page/recorder.js'),
      '/census.js': readFileSync('test/nodes/page/census.js'),
    });
    page = await openEngine();
  });

  afterAll(async () => {
    await page?.close();
    site?.close();
  });

  async function expectCase(parameters, { policy = '', host = '127.0.0.1' } = {}) {
    if (ENGINE === 'webkit') {
      // WebKitGTK keeps a thread for every context, and can crash as it ends them, so each case gets a new browser.
      await page.close();
      page = await openEngine();
    }
    await page.goto(`${site.url.replace('127.0.0.1', host)}/?${new URLSearchParams({ policy })}`);
    await vi.waitUntil(() => page.evaluate("'runCase' in window"), 30_000);
    expect(await page.evaluate(`runCase(...${JSON.stringify(parameters)})`)).toBe('passed');
  }

  /** Declares a test for each case of some groups, in `'native'` or `'standardized'` contexts, or for `'lite'`. */
  function testCases(contexts, groups) {
    describe(contexts === 'lite' ? 'with the lite entry' : `in ${contexts} contexts`, () => {
      for (const group of groups) {
        // WebKitGTK has no fake device.
        describe.skipIf(group === 'microphone' && ENGINE === 'webkit')(group, () => {
          const names = Object.keys(GROUPS[group]).filter(
            (name) => contexts !== 'lite' || !GROUPS[group][name].isMainOnly,
          );
          test.each(names)('%s', (name) => expectCase([contexts, group, name]));
        });
      }
    });
  }

  return { expectCase, testCases, userAgent: () => page.evaluate('navigator.userAgent') };
}
