import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { INSECURE_HOST } from '../../support/browser.js';
import { serve } from '../../support/site.js';
import { setUpStudy } from '../../support/study.js';

const { browser, labFiles, open, saveTest, levelsOf, startServer, poolOf, stored } = setUpStudy();

test('MUSHRA pools the runs of a server with one from a static host, which sends nothing', async () => {
  const study = await saveTest('mushra', { kind: 'mushra', conditions: [['linear']] });
  const rate = async (listener, bias) => {
    await listener.begin();
    await listener.step('Item 1 of 1');
    for (const key of '1234') {
      const { aliased, middle, top } = await levelsOf(listener, key);
      await listener.page
        .getByLabel(`Score for ${key}`)
        .fill(String(aliased ? 10 + bias : top ? 100 : middle ? 55 : 25));
    }
    await listener.keys('n');
  };
  const server = await startServer(study);
  const first = await open(server.url, 96000);
  await rate(first, 0);
  await stored(first);
  server.stop();

  const files = [...(await labFiles()), ['/my.zip', readFileSync(study.path)]];
  const served = (path, body) => () => ({ body, headers: path.endsWith('.css') && { 'content-type': 'text/css' } });
  const host = await serve(Object.fromEntries(files.map(([path, body]) => [path, served(path, body)])));
  const methods = new Set();
  host.server.on('request', ({ method }) => methods.add(method));
  // Over plain HTTP, as a listener on another machine would be. The tests' tap needs a secure page, so it is not heard.
  const plain = await browser().newPage();
  await plain.goto(`${host.url.replace('127.0.0.1', INSECURE_HOST)}/take.html?test=my.zip`);
  await plain.getByText('Nothing is sent from this page').waitFor();
  await plain.click('#begin');
  await plain.getByText('Item 1 of 1').waitFor();
  await plain.close();
  const second = await open(`${host.url}/take.html?test=my.zip`, 44100);
  await rate(second, 4);
  await second.waitForStatus('Nothing has been sent');
  writeFileSync(join(study.folder, 'by-hand.json'), await second.download('Download my results'));
  host.close();
  expect(methods).toEqual(new Set(['GET']));
  expect(await poolOf(study, 2)).toEqual([
    'Hidden reference,100.0',
    '3.5 kHz anchor,25.0',
    '7 kHz anchor,55.0',
    'linear,12.0',
  ]);
  expect(await study.lab.cells('#comparisons')).toEqual([
    ['linear minus Hidden reference', '−88.0', '±25.4', '0.014', 'They differ'],
  ]);
  expect(await study.lab.faults()).toEqual([]);
});
