// The doc blocks' examples that need a browser print what their comments say.
import { transformSync } from 'esbuild';
import { encodeWav } from 'polyphase-resampler';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { DOC_EXAMPLES } from '../support/doc-examples.js';
import { bundleText, serve } from '../support/site.js';

const ALL_FILES = DOC_EXAMPLES.flatMap(({ files }) => files);
const PAGES = DOC_EXAMPLES.filter(({ needsBrowser, files }) => needsBrowser && files[0].name === 'example.js');
let browser;
let shared;

beforeAll(async () => {
  browser = await launchChromium();
  const processor = ALL_FILES.find(({ name }) => name === 'processor.ts');
  shared = {
    '/': '<!doctype html><script type="module" src="example.js"></script>',
    '/speech.wav': encodeWav([new Int16Array(1600)], { sampleRate: 16000 }),
    '/processor.js': await bundleText(transformSync(processor.code, { loader: 'ts' }).code),
  };
});

afterAll(() => browser?.close());

test.each(PAGES)('$title', async ({ files, logs }) => {
  const scripts = await Promise.all(files.map(async ({ name, code }) => [`/${name}`, await bundleText(code)]));
  const server = await serve({ ...shared, ...Object.fromEntries(scripts) });
  const page = await browser.newPage();
  onTestFinished(() => page.close().finally(server.close));
  const logging = page.waitForEvent('console', (message) => message.type() === 'log');
  const failing = new Promise((_, reject) => page.on('pageerror', reject));
  await page.goto(server.url);
  expect([(await Promise.race([logging, failing])).text()]).toEqual(logs);
});
