// Getting around the lab: history, hand-written links, and the offer to resume a test.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { openDemo, serveDemo } from '../support/demo.js';
import { releasedJson } from '../support/demo-released.js';

let site;
let browser;
let demo;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
});

afterEach(async () => {
  await demo.page.close();
  expect(demo.errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const link = (name) => demo.page.getByRole('link', { name, exact: true });
const shownViews = () => demo.page.locator('main > [id$=-view]:visible').evaluateAll((all) => all.map(({ id }) => id));

test('Back and Forward change the view after a setting has changed, and the address keeps the setting', async () => {
  demo = await openDemo(browser, site.url);
  const { page } = demo;
  await link('Design').first().click();
  await page.fill('#output-rate', '16000');
  await page.keyboard.press('Tab');
  await page.goBack();
  await expect.poll(shownViews).toEqual(['listen-view']);
  await expect.poll(() => page.locator('[name=rate]:checked').inputValue()).toBe('16000');
  expect(new URL(page.url()).searchParams.get('out')).toBe('16000');
  await page.goForward();
  await expect.poll(shownViews).toEqual(['design-view']);
});

test('a link with no version may give any of the settings, and one with a version must give all', async () => {
  demo = await openDemo(browser, site.url);
  const { page } = demo;
  for (const [query, expected, alert] of [
    ['in=44100', ['44100', '8000', 'linear', true], /^$/],
    ['overlay=0&b={"method":"hold"}&out=16000&from=mail', ['48000', '16000', 'hold', false], /^$/],
    ['in=fast', ['48000', '8000', 'linear', true], /damaged at "in"/],
    ['v=1&in=44100', ['48000', '8000', 'linear', true], /damaged at "out"/],
  ]) {
    await page.goto(`${site.url}?${query}#design`);
    await page.locator('#analysis[aria-busy]').waitFor();
    const values = ['#input-rate', '#output-rate', '#options-b [name=method]'].map((field) => page.inputValue(field));
    expect(await Promise.all([...values, page.isChecked('#overlay')])).toEqual(expected);
    expect(await demo.alert()).toMatch(alert);
  }
});

test('an unfinished test is offered, and a finished or damaged one is not', async () => {
  demo = await openDemo(browser, site.url);
  const { page } = demo;
  async function isOffered(stored) {
    await page.evaluate((text) => localStorage.setItem('polyphase-resampler', text), stored);
    await page.reload();
    await page.locator('#play').waitFor();
    expect(await demo.alert()).toBe('');
    return link('Resume the test').isVisible();
  }
  const finished = JSON.stringify(releasedJson('abx-files/run-finished.json'));
  for (const stored of [finished, '{"answers":[', 'null', '{"answers":"","test":{"trials":6}}', '{"answers":[]}'])
    expect(await isOffered(stored), stored).toBe(false);
  expect(await isOffered(releasedJson('abx-files/run-storage.json').localStorage['polyphase-resampler'])).toBe(true);
  expect(await page.textContent('#resume')).toContain('3 of 6');
  expect(await demo.faults()).toEqual([]);
  await link('Resume the test').click();
  await expect.poll(shownViews).toEqual(['test-view']);
  expect(await page.isVisible('#resume')).toBe(false);
});
