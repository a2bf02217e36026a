import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { openTest } from '../../demo/trial/formats/saved-test.ts';
import { readSite } from '../../scripts/study/lab.js';
import { serveStudy } from '../../scripts/study/server.js';
import { launchChromium } from './browser.js';
import { serveDemo } from './demo.js';
import { toneLevel } from './demo-signals.js';
import { openTrial, toneFile } from './trial.js';

/** Sets up a test file's browser and the lab's site, and returns the steps. */
export function setUpStudy() {
  let site;
  let browser;
  let pages = [];

  beforeAll(async () => {
    [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
  });

  afterEach(async () => {
    for (const { page, errors } of pages) {
      await page.close();
      expect(errors).toEqual([]);
    }
    pages = [];
  });

  afterAll(async () => {
    await browser?.close();
    await site?.close();
  });

  async function open(url, sampleRate) {
    pages.push(await openTrial(browser, url, sampleRate));
    return pages.at(-1);
  }

  /** Linear interpolation by way of 8 kHz folds this item's 7 kHz to 1 kHz. */
  async function saveTest(name, options) {
    const lab = await open(`${site.url}#test`);
    await lab.setUp({ files: [toneFile('tones.wav', 4, 500, 5300, 7000, 10000)], ...options });
    const path = join(site.folder, `${name}.zip`);
    writeFileSync(path, await lab.download('Save for listeners'));
    return { lab, path, folder: path.replace('.zip', '-results') };
  }

  async function levelsOf(listener, key) {
    await listener.keys('s');
    const { left, rate } = await listener.hear(key);
    const has = (frequency) => toneLevel(left, rate, frequency) > -60;
    return { aliased: has(1000), middle: has(5300), top: has(10000) };
  }

  /** The server alone, on the lab that is built already. */
  async function startServer({ path, folder }, port = 0) {
    mkdirSync(folder, { recursive: true });
    const test = new Blob([readFileSync(path)]);
    const study = {
      site: await readSite(site.built),
      test,
      setup: (await openTest(test, path)).setup,
    };
    const server = await serveStudy({ ...study, folder, host: '127.0.0.1', port, log() {} });
    return { url: `http://127.0.0.1:${server.address().port}/`, stop: () => server.close().closeAllConnections() };
  }

  async function poolOf({ lab, folder }, count) {
    await lab.page.setInputFiles(
      '#pool',
      readdirSync(folder).map((name) => join(folder, name)),
    );
    await expect.poll(() => lab.cells('#listeners')).toHaveLength(count);
    expect(await lab.alert()).toBe('');
    return (await lab.cells('#means')).map((row) => row.slice(0, 2).join());
  }

  const stored = (listener) => listener.waitForStatus('Your results have been stored');

  return {
    browser: () => browser,
    labFiles: () => readSite(site.built),
    open,
    saveTest,
    levelsOf,
    startServer,
    poolOf,
    stored,
  };
}
