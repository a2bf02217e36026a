// Sets the study up in the lab's Test view, and saves it.
import { openDemo } from '../../test/support/demo.js';
import { SECONDS } from './material.js';

/** Runs in the page. Keeps the longest time for which the progress bar has stood still. */
function watchProgress() {
  const task = document.querySelector('#setup-task');
  let movedAt;
  window.longestGap = 0;
  new MutationObserver(() => {
    if (movedAt) window.longestGap = Math.max(window.longestGap, (performance.now() - movedAt) / 1000);
    movedAt = task.hidden ? undefined : performance.now();
  }).observe(task, { subtree: true, childList: true, attributes: true });
}

/** Resolves to the seconds taken to add the files and to make the test, and the longest wait for progress in either. */
export async function makeStudy(context, url, { items, conditions }, path) {
  const lab = await openDemo(context, `${url}#test`);
  const { page } = lab;
  const timed = async (start) => {
    const from = performance.now();
    await start();
    await page.locator('#setup-task').waitFor();
    await page.locator('#setup-task').waitFor({ state: 'hidden', timeout: 0 });
    if (await lab.alert()) throw new Error(await lab.alert());
    return (performance.now() - from) / 1000;
  };
  page.setDefaultTimeout(60_000);
  await lab.choose('kind', 'mushra');
  // The form opens with an example's item and two conditions.
  await page.getByLabel('Musical phrase', { exact: true }).uncheck();
  for (const _ of [1, 2]) await page.getByRole('button', { name: 'Remove' }).first().click();
  await page.uncheck('#step-training');
  await page.evaluate(watchProgress);
  let adding = await timed(() => page.setInputFiles('#item-files', items));
  for (const end of await page.getByRole('slider', { name: 'Excerpt end' }).all()) await end.fill(String(SECONDS));
  adding += await timed(() => page.setInputFiles('#condition-files', conditions));
  const [making, download] = await Promise.all([
    timed(() => lab.press('Save for listeners')),
    page.waitForEvent('download', { timeout: 0 }),
  ]);
  await download.saveAs(path);
  return { adding, making, longestGap: await page.evaluate(() => window.longestGap) };
}
