import { design } from 'polyphase-resampler';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { openDemo, serveDemo } from '../../support/demo.js';

let site;
let browser;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const settled = (page) => page.locator('#analysis[aria-busy=false]').waitFor();

test('a design is shown, copied as code that runs, and comes back from its link', async () => {
  const demo = await openDemo(browser, `${site.url}#design`);
  const { page } = demo;
  const option = (name) => page.locator(`#options-a [name=${name}]`);
  await page.locator('#options-a summary').click();
  await option('quality').selectOption('custom');
  await option('attenuation').fill('72');
  await option('stages').selectOption('factors');
  await expect.poll(demo.alert).toMatch(/^Design A: stages must list/);
  await option('factors').fill('3 2');
  await option('phase').selectOption('minimum');
  await settled(page);
  expect(await demo.alert()).toBe('');
  expect(await demo.faults()).toEqual([]);

  const again = await openDemo(browser, page.url());
  await settled(again.page);
  const card = again.page.getByRole('region', { name: 'Design A as planned' });
  await card.getByRole('button').click();
  await card.getByText('Copied').waitFor();
  const code = await again.page.evaluate(() => navigator.clipboard.readText());
  const plan = new Function('design', `${code.replace(/^import.*/, '')}; return plan;`)(design);
  const quality = { passband: 0.9, attenuation: 72 };
  expect(plan).toBe(design({ inputRate: 48000, outputRate: 8000, quality, stages: [3, 2], phase: 'minimum' }));
  expect(await card.locator('.stage b').allTextContents()).toEqual(['↓3', '↓2']);
  expect(await card.locator('.readouts').textContent()).toContain(
    `${plan.achieved.attenuation.toFixed(1)} dBTaps${plan.taps}`,
  );

  // Linear interpolation's aliases light up B's sweep.
  const lit = (id) =>
    again.page.locator(`${id} canvas`).evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && red > 245 && data[i + 2] < 200).length;
    });
  expect(await lit('#sweep-a')).toBeGreaterThan(50);
  expect(await lit('#sweep-b')).toBeGreaterThan(2 * (await lit('#sweep-a')));
  await again.page.uncheck('#overlay');
  await settled(again.page);
  await expect.poll(() => again.page.locator('#plans > *').count()).toBe(1);
  expect([...demo.errors, ...again.errors]).toEqual([]);
});

test('a damaged link is named, and the page carries on', async () => {
  const demo = await openDemo(browser, `${site.url}?v=1&in=48000&out=<b>#design`);
  await settled(demo.page);
  expect(await demo.alert()).toMatch(/damaged at "out"/);
  expect(await demo.page.locator('#plans > *').count()).toBe(2);
});
