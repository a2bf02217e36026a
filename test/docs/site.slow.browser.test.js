// The built manual beside the built lab, on a static host and under a sub-path. No other test builds it.
import { execFile } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { preview } from 'vite';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { openDemo, serveDemo } from '../support/demo.js';

const LAB_PATH = '/audio/lab/';

let lab;
let host;
let url;
let built;
let browser;
let demo;

beforeAll(async () => {
  [lab, browser] = await Promise.all([serveDemo(), launchChromium()]);
  built = join(lab.folder, LAB_PATH, 'docs');
  cpSync(lab.built, join(lab.folder, LAB_PATH), { recursive: true });
  const env = { ...process.env, LAB_PATH, NODE_ENV: 'production' };
  const runCommand = (...command) => promisify(execFile)('nice', command, { env });
  await runCommand('npm', 'run', 'reference');
  await runCommand('npx', 'vitepress', 'build', 'docs', '--outDir', built);
  host = await preview({
    configFile: false,
    appType: 'mpa',
    build: { outDir: lab.folder },
    preview: { host: '127.0.0.1', port: 0 },
  });
  url = new URL(LAB_PATH, host.resolvedUrls.local[0]).href;
}, 600_000);

afterEach(async () => {
  await demo.page.close();
  expect(demo.errors).toEqual([]);
});

afterAll(() => Promise.all([browser?.close(), host?.close(), lab?.close()]));

/** Runs in the lab. Follows every link, picture and script of the docs, and returns the files reached and what is broken. */
async function crawlDocs(starts) {
  const labUrl = new URL('.', location.href).href;
  const root = `${labUrl}docs/`;
  const idsOf = new Map();
  const broken = [];
  const queue = new Map(starts.map((start) => [start, 'the lab']));
  for (const [target, from] of queue) {
    const [path, anchor] = target.split('#');
    const file = path.replace(/\/$/, '/index.html');
    if (!idsOf.has(file)) {
      const response = await fetch(file);
      if (!response.ok) broken.push(`${file}, from ${from}`);
      const page = new DOMParser().parseFromString(file.endsWith('.html') ? await response.text() : '', 'text/html');
      idsOf.set(file, new Set(Array.from(page.querySelectorAll('[id]'), ({ id }) => id)));
      for (const node of page.querySelectorAll('[href], [src]')) {
        const next = new URL(node.getAttribute('href') ?? node.getAttribute('src'), file);
        const isLab =
          next.origin + next.pathname === labUrl && document.querySelector(`${next.hash || '#listen'}-view`);
        // Only a link may lead to another host: nothing is loaded from one.
        const isOutward = node.tagName === 'A' && next.protocol === 'https:';
        if (next.href.startsWith(root)) queue.set(next.href, queue.get(next.href) ?? file);
        else if (!isLab && !isOutward && next.protocol !== 'data:') broken.push(`${next.href}, from ${file}`);
      }
    }
    if (anchor && !idsOf.get(file).has(decodeURIComponent(anchor))) broken.push(`${target}, from ${from}`);
  }
  return { reached: Array.from(idsOf.keys(), (file) => file.slice(root.length)), broken };
}

test('the lab’s links lead to every page, and no link, picture or anchor is broken', async () => {
  demo = await openDemo(browser, `${url}#design`);
  const { page } = demo;
  await page.locator('#analysis[aria-busy]').waitFor();
  for (const view of ['Measure', 'Test', 'Live']) {
    await page.getByRole('navigation').getByRole('link', { name: view }).click();
    await page.locator(`#${view.toLowerCase()}-view > *`).first().waitFor({ state: 'attached' });
  }
  const starts = await page.locator('a[href*="docs/"]').evaluateAll((all) => all.map(({ href }) => href));
  expect(starts.length).toBeGreaterThan(15);
  const { reached, broken } = await page.evaluate(crawlDocs, starts);
  expect(broken).toEqual([]);
  const pages = readdirSync(built, { recursive: true }).filter((path) => /(?<!404)\.html$/.test(path));
  expect(pages.filter((path) => path.startsWith('reference/')).length).toBeGreaterThan(4);
  expect(pages.filter((path) => !reached.includes(path))).toEqual([]);
  expect(reached.filter((path) => /\.(png|svg)$/.test(path)).length).toBeGreaterThan(5);
});

test('on a phone, the menu and the search lead to a guide and to the reference, and back to the lab', async () => {
  demo = await openDemo(browser, url);
  const { page } = demo;
  const requested = [];
  page.on('request', (request) => requested.push(request.url()));
  const link = (name) => page.getByRole('link', { name, exact: true });
  async function expectPage(heading) {
    await page.getByRole('heading', { level: 1, name: heading }).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    expect(await demo.faults()).toEqual([]);
  }
  await page.setViewportSize({ width: 390, height: 800 });
  // Axe would otherwise judge colours that are still fading.
  await page.emulateMedia({ reducedMotion: 'reduce' });

  await link('Docs').click();
  await page.waitForFunction(() => document.querySelector('#app')?.__vue_app__);
  await expectPage('polyphase-resampler');
  await demo.press('Menu');
  await page.locator('.VPSidebar').getByRole('link', { name: 'Choosing a filter' }).click();
  await expectPage('Choosing a filter');

  await demo.press('Search');
  await page.getByRole('searchbox').fill('createPlayerNode');
  await page.locator('.result[href*="/reference/"][href*="createPlayerNode"]').first().click();
  await expectPage('createPlayerNode');

  await demo.press('mobile navigation');
  await page.locator('.VPNavScreen').getByRole('button', { name: 'Lab' }).click();
  await page.locator('.VPNavScreen').getByRole('link', { name: 'Design' }).click();
  await page.locator('#analysis[aria-busy]').waitFor();
  expect(requested.filter((each) => each.startsWith('http') && !each.startsWith(url))).toEqual([]);
});
