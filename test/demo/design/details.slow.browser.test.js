// The Design view's echo plots, its layout at each width, and the explanation of every option.
import { design, resample } from 'polyphase-resampler';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { openDemo, serveDemo } from '../../support/demo.js';
import { measurePulseEcho } from '../../support/quality.js';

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

/** The level in dB of design A's highest point in the first `share` of a plot that runs from −180 to 10 dB. */
const earlyLevel = (page, id, share) =>
  page.locator(`${id} canvas`).evaluate((canvas, share) => {
    const context = canvas.getContext('2d');
    const { data, width } = context.getImageData(0, 0, canvas.width, canvas.height);
    context.fillStyle = getComputedStyle(canvas).getPropertyValue('--accent');
    const accent = [...Uint8Array.fromHex(context.fillStyle.slice(1))];
    const line = [];
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] > 100 && accent.every((value, i) => Math.abs(data[at + i] - value) < 20))
        line.push({ x: (at / 4) % width, y: Math.floor(at / 4 / width) });
    }
    const area = canvas.parentElement.querySelector('.u-over');
    const early = line.filter(({ x }) => x < area.offsetLeft + share * area.offsetWidth);
    return Math.max(-180, ...early.map(({ y }) => 10 - (190 * (y - area.offsetTop)) / area.offsetHeight));
  }, share);

test('an echo shows in the figures and the plots, and intermediate phase comes back from its link', async () => {
  const demo = await openDemo(browser, `${site.url}?v=1&in=44100&out=48000&a={"quality":"best"}&b={}&overlay=0#design`);
  const { page } = demo;
  const figure = async (name) =>
    Number.parseFloat((await page.locator(`.readouts dt:text-is("${name}") + dd`).textContent()).replace('−', '-'));
  await settled(page);
  expect(await figure('Echo')).toBeLessThan(-135);
  expect(await figure('DC gain')).toBeCloseTo(1, 6);
  expect(await earlyLevel(page, '#echo', 0.2)).toBeLessThan(-135);
  expect(await earlyLevel(page, '#impulseDecibels', 0.05)).toBeLessThan(-95);

  await page.locator('#options-a [name=method]').selectOption('equiripple');
  await settled(page);
  const plan = design({ inputRate: 44100, outputRate: 48000, quality: 'best', method: 'equiripple' });
  const { echo, dcGain } = plan.achieved;
  expect(echo).toBeGreaterThan(-90);
  expect(await figure('Echo')).toBeCloseTo(echo, 0);
  expect(await figure('DC gain')).toBeCloseTo(dcGain, 6);
  const measured = measurePulseEcho((input) => resample(input, { plan }), plan);
  expect(Math.abs((await earlyLevel(page, '#echo', 0.2)) - measured)).toBeLessThan(3);
  expect(await earlyLevel(page, '#impulseDecibels', 0.05)).toBeGreaterThan(measured);

  await page.locator('#options-a summary').click();
  await page.locator('#options-a [name=phase]').selectOption('intermediate');
  await settled(page);
  await page.reload();
  await settled(page);
  expect(await page.locator('#options-a [name=phase]').inputValue()).toBe('intermediate');
  expect(await page.locator('#plans > *').count()).toBe(1);
  expect([await demo.alert(), ...demo.errors]).toEqual(['']);
});

/** Whether an element is wholly in the window, with nothing over its top or bottom. */
const isInView = (page, selector) =>
  page.locator(selector).evaluate((target) => {
    const { left, width, top, bottom } = target.getBoundingClientRect();
    return [top + 2, bottom - 2].every((y) => target.contains(document.elementFromPoint(left + width / 2, y)));
  });

test.each([
  [1280, ['#magnitude', '#passband', '#impulse', '#delay']],
  [390, ['#magnitude']],
])('at %i px the main plots are on the first screen, and the controls stay in reach', async (width, plots) => {
  const { page } = await openDemo(browser, `${site.url}#design`);
  await page.setViewportSize({ width, height: 800 });
  await settled(page);
  const controls = ['#output-rate', '#options-a [name=quality]'];
  for (const selector of [...plots, ...controls]) expect(await isInView(page, selector), selector).toBe(true);
  await page.locator('#branchGains').evaluate((plot) => plot.parentElement.scrollIntoView());
  for (const selector of ['#branchGains', ...controls]) expect(await isInView(page, selector), selector).toBe(true);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);

  for (const design of ['a', 'b']) await page.locator(`#options-${design} summary`).click();
  await page.locator('#options-b [name=fastest]').focus();
  expect(await isInView(page, '#options-b [name=fastest]')).toBe(true);
  await page.close();
});

test('every option has an explanation, which the keyboard opens', async () => {
  const a = '{"quality":{"passband":0.9,"attenuation":60},"stages":[3,2]}';
  const demo = await openDemo(browser, `${site.url}?a=${a}&overlay=0#design`);
  const { page } = demo;
  await page.locator('#options-a summary').click();
  const controls = await page.locator('#design-form :is(select, input:not(#overlay)):visible').all();
  expect(controls.length).toBe(17);
  for (const control of controls) {
    const explanation = page.locator(`#${await control.getAttribute('aria-describedby')}`);
    expect(await explanation.isVisible()).toBe(false);
    await control.press('Shift+Tab');
    await page.keyboard.press('Enter');
    expect(await explanation.isVisible()).toBe(true);
    expect(await explanation.textContent()).toMatch(/Start (with|empty)/);
  }
  expect(await page.getByRole('button', { name: /^About /, expanded: true }).count()).toBe(17);
  expect(await demo.faults()).toEqual([]);
  await page.close();
});
