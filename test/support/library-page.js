import { afterAll, beforeAll } from 'vitest';
import { launchChromium } from './browser.js';
import { bundle, serve } from './site.js';

/** Sets up a test file's browser, with `gc`. Returns a function that calls another in a new page, with the main entry. */
export function setUpLibraryPage() {
  let site;
  let browser;

  beforeAll(async () => {
    site = await serve({ '/': '<!doctype html>', '/library.js': await bundle('dist/index.js') });
    browser = await launchChromium({ args: ['--js-flags=--expose-gc'] });
  });

  afterAll(async () => {
    await browser?.close();
    site?.close();
  });

  return async function inPage(body) {
    const page = await browser.newPage();
    await page.goto(site.url);
    return page.evaluate(`import('/library.js').then(${body})`).finally(() => page.close());
  };
}
