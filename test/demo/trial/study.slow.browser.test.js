// The longer studies: with a server that is killed, every optional step, and several tabs. The "listeners" here are scripts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toneLevel } from '../../support/demo-signals.js';
import { setUpStudy } from '../../support/study.js';

const { browser, open, saveTest, levelsOf, startServer, poolOf, stored } = setUpStudy();

test('ABX by `npm run study`: a server that is killed in mid-study loses no run', async () => {
  const study = await saveTest('abx', { fields: { trials: 3 }, steps: ['training'] });
  const command = spawn('npm', ['run', 'study', '--', study.path, '--port', '0'], {
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let printed = '';
  command.stdout.on('data', (text) => {
    printed += text;
  });
  const answer = async (listener) => {
    await listener.keys(['Enter']);
    await listener.step('Training 1 of 1');
    await listener.keys('abn');
    for (const trial of [1, 2, 3]) {
      await listener.step(`Trial ${trial} of 3`);
      await listener.keys((await levelsOf(listener, 'x')).aliased ? '2' : '1');
    }
  };
  let [first, second, url] = [];
  try {
    await expect.poll(() => printed, { timeout: 60_000 }).toMatch(/Pool them/);
    [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(printed);
    [first, second] = [await open(url, 44100), await open(url, 96000)];
    for (const [i, listener] of [first, second].entries()) {
      await listener.page.getByText('this page sends your results to 127.0.0.1').waitFor();
      expect(await listener.page.locator('nav, a').count()).toBe(0);
      await listener.page.fill('#listener', `script ${i}`);
    }
    await answer(first);
    await stored(first);
    // This server has no docs, so its lab offers none.
    const { page } = await open(`${url}index.html#test`);
    await page.getByText('Set up a blind test').waitFor();
    expect(await page.locator('a[href*="docs/"]').count()).toBeGreaterThan(1);
    expect(await page.locator('a[href*="docs/"]:visible').count()).toBe(0);
  } finally {
    process.kill(-command.pid, 'SIGKILL');
  }
  await once(command, 'exit');
  expect(await first.page.innerText('main')).not.toMatch(/3 of 3/);

  // The page that has loaded needs no server until it sends.
  await answer(second);
  await second.waitForStatus('were not stored');
  expect(JSON.parse(await second.download('Download my results')).answers).toHaveLength(3);
  expect(await second.faults()).toEqual([]);
  expect(readdirSync(study.folder)).toHaveLength(1);
  const server = await startServer(study, Number(new URL(url).port));
  await second.press('Send again');
  await stored(second);
  await second.page.reload();
  await stored(second);
  server.stop();
  expect((await poolOf(study, 2)).at(-1)).toBe('Together,6 of 6');
}, 120_000);

test('BS.1116, with every optional step, screens out a script that marks down the reference', async () => {
  const fields = { repeats: 3, 'own-text': '<b>Sit still</b>' };
  const study = await saveTest('bs1116', {
    kind: 'bs1116',
    conditions: [['linear']],
    fields,
    steps: ['volume', 'training', 'comment', 'results'],
  });
  const server = await startServer(study);
  for (const isWrong of [false, true]) {
    const listener = await open(`${server.url}?listener=script-${isWrong}`);
    await listener.page.getByText('<b>Sit still</b>').waitFor();
    await listener.press('Start');
    await listener.step('Volume');
    await listener.page.getByLabel('Level').fill('-6');
    await listener.keys('n');
    await listener.step('Training 1 of 1');
    const { left, rate } = await listener.hear('r');
    expect(toneLevel(left, rate, 500)).toBeLessThan(-18);
    await listener.keys('n');
    for (const trial of [1, 2, 3]) {
      await listener.step(`Trial ${trial} of 3`);
      const marksB = (await levelsOf(listener, 'b')).aliased !== isWrong;
      await listener.keys([marksB ? 'c' : 'b', 'End', marksB ? 'b' : 'c']);
      await listener.page.getByLabel(`Score for ${marksB ? 'B' : 'C'}`).fill(`3.${trial + 3}`);
      if (trial === 1 && isWrong) expect(await listener.faults()).toEqual([]);
      await listener.keys('n');
    }
    await listener.page.getByLabel('Comment').pressSequentially('nasal');
    await listener.press('Finish');
    await stored(listener);
    expect(await listener.cells('#means')).toHaveLength(1);
  }
  server.stop();
  expect(await poolOf(study, 2)).toEqual(['linear,−1.50']);
  expect((await study.lab.cells('#listeners')).toSorted()).toEqual([
    ['script-false (automated run, not a listener)', 'Passed', expect.stringMatching(/“nasal”$/)],
    ['script-true (automated run, not a listener)', expect.stringMatching(/^Flagged/), expect.any(String)],
  ]);
});

test('in one browser, a second tab gives way, and each listener’s code has its own run', async () => {
  const server = await startServer(await saveTest('shared', { fields: { trials: 2 } }));
  const context = await browser().newContext();
  const tabs = [];
  for (const code of ['one', 'one', 'two']) {
    tabs.push(await context.newPage());
    await tabs.at(-1).goto(`${server.url}?listener=${code}`);
    await tabs.at(-1).getByText('Before you start').waitFor();
  }
  await tabs[0].click('#begin');
  await tabs[1].getByText('open in another tab').waitFor();
  await tabs[0].getByText('Trial 1 of 2').waitFor();
  for (const key of 'x1') await tabs[0].keyboard.press(key);
  for (const [tab, text] of [
    [tabs[1], 'Trial 2 of 2'],
    [tabs[2], 'Before you start'],
  ]) {
    await tab.reload();
    await expect.poll(() => tab.getByText(text).isVisible()).toBe(true);
  }
  await context.close();
  server.stop();
});
