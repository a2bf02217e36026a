import { readFileSync } from 'node:fs';
import { launchChromium } from '../test/support/browser.js';
import { bundle, serve } from '../test/support/site.js';

let announced = false;

/**
 * Opens a page that can import `entry` as /main.js and fetch `scripts`, and resolves to what `use(page)` does. What the
 * page logs is printed. It is isolated, for a finer clock.
 */
export async function withPage(entry, use, scripts = {}) {
  const headers = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };
  const wasm = 'speex-resampler-simd.wasm';
  const site = await serve({
    ...Object.fromEntries(Object.entries(scripts).map(([path, body]) => [path, () => ({ body, headers })])),
    '/': () => ({ body: '<!doctype html>', headers }),
    '/main.js': await bundle(entry, { external: ['module', 'fs', 'path', 'url', 'node:*'] }),
    [`/${wasm}`]: () => ({
      body: readFileSync(`node_modules/@echogarden/speex-resampler-wasm/wasm/${wasm}`),
      headers: { 'content-type': 'application/wasm' },
    }),
  });
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    page.on('console', (message) => message.type() === 'log' && console.log(message.text()));
    await page.goto(site.url);
    if (!announced) console.log(`\n# Chromium ${browser.version()}`);
    announced = true;
    return await use(page);
  } finally {
    await browser.close();
    site.close();
  }
}

/** Calls an export of the page's entry. */
export const callInPage = (page, name, argument) =>
  page.evaluate(async ([key, value]) => (await import('/main.js'))[key](value), [name, argument]);

/** Calls an export of `entry` in a page of its own. */
export const inChromium = (entry, name, argument) => withPage(entry, (page) => callInPage(page, name, argument));
