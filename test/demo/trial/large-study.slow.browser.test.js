// A test that is just large enough for the listener's page to fetch it a range at a time. The "listeners" here are scripts.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scheduleOf } from '../../../demo/trial/run/schedule.ts';
import { serveStudy } from '../../../scripts/study/server.js';
import { frequencyOf, tonesTest, zipOf } from '../../support/archive.js';
import { toneLevel } from '../../support/demo-signals.js';
import { serve } from '../../support/site.js';
import { setUpStudy } from '../../support/study.js';

const { labFiles, open, stored } = setUpStudy();

const ITEMS = 4;
const made = tonesTest({ items: ITEMS, seconds: 11 });
const { setup } = made;
const zip = await zipOf(made);
/** The item of each trial, which the test's seed fixes. */
const order = scheduleOf({ test: setup, seed: 0 }).map(({ item }) => item);
/** Where a file's bytes start in the archive: just after its first header, which has its name. */
const placeOf = (path) => zip.indexOf('RIFF', zip.indexOf(path));

/** Serves an archive until the test ends. `ranges` collects the [first, last] byte of each request for it. */
async function startServer(bytes, port = 0) {
  const folder = mkdtempSync(join(tmpdir(), 'resampler-results-'));
  const study = { site: await labFiles(), test: new Blob([bytes]), setup, folder };
  const server = await serveStudy({ ...study, host: '127.0.0.1', port, log() {} });
  const ranges = [];
  server.on('request', ({ url, headers: { range = `0-${bytes.length}` } }) => {
    if (url === '/test.zip') ranges.push(range.match(/\d+/g).map(Number));
  });
  const stop = () => server.close().closeAllConnections();
  onTestFinished(() => {
    stop();
    rmSync(folder, { recursive: true });
  });
  return { port: server.address().port, url: `http://127.0.0.1:${server.address().port}/`, folder, ranges, stop };
}

/** Tells X by its tone, which must be one of this trial's item. */
async function answer(listener, trial) {
  await listener.step(`Trial ${trial} of ${ITEMS}`);
  const { left, rate } = await listener.hear('x');
  const said = [0, 1].findIndex((stimulus) => toneLevel(left, rate, frequencyOf(order[trial - 1], stimulus)) > -20);
  expect(said).not.toBe(-1);
  await listener.keys(`${said + 1}`);
}

const rightAnswers = ({ answers }) => answers.filter(({ x, said }) => x === said).map(({ item }) => item);

test('a trial fetches its own item and the next, and a server that goes down in mid-run costs no answer', async () => {
  const server = await startServer(zip);
  const listener = await open(server.url);
  await listener.begin();
  await listener.step(`Trial 1 of ${ITEMS}`);
  const isFetched = (path) =>
    server.ranges.some(([first, last]) => first <= placeOf(path) + 1e6 && last > placeOf(path) + 1e6);
  const fetched = () => Object.keys(made.contents).filter(isFetched).sort();
  const wanted = order.slice(0, 2).flatMap((item) => setup.stimuli[item].map(({ audio }) => audio));
  await expect.poll(fetched).toEqual(wanted.sort());
  await listener.hear('a');
  expect(server.ranges.reduce((sum, [first, last]) => sum + last + 1 - first, 0)).toBeLessThan(0.51 * zip.length);

  server.stop();
  await answer(listener, 1);
  // The second trial's audio may have been on its way. The third's cannot have been.
  const heading = listener.page.getByRole('heading', { name: /^Trial 2|could not be prepared/ });
  const next = (await heading.textContent()).startsWith('Trial') ? 3 : 2;
  if (next === 3) await answer(listener, 2);
  await listener.step('The audio could not be prepared');
  expect(await listener.alert()).toBe('Could not load test.zip: the server did not send it.');

  const { folder } = await startServer(zip, server.port);
  await listener.press('Try again');
  for (let trial = next; trial <= ITEMS; trial++) await answer(listener, trial);
  await stored(listener);
  expect(rightAnswers(JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]))))).toEqual(order);
});

test('a static host that knows no ranges sends the archive once, and is then not needed', async () => {
  const files = [...(await labFiles()), ['/test.zip', zip]];
  const served = (path, body) => () => ({ body, headers: path.endsWith('.css') && { 'content-type': 'text/css' } });
  const host = await serve(Object.fromEntries(files.map(([path, body]) => [path, served(path, body)])));
  onTestFinished(host.close);
  const paths = [];
  host.server.on('request', ({ url }) => paths.push(url));
  const listener = await open(`${host.url}/take.html`);
  await listener.begin();
  host.close();
  for (let trial = 1; trial <= ITEMS; trial++) await answer(listener, trial);
  expect(rightAnswers(JSON.parse(await listener.download('Download my results')))).toEqual(order);
  expect(paths.filter((path) => path.startsWith('/test.'))).toEqual(['/test.zip']);
});

test('a damaged stimulus is named, and is fetched anew once the file is put right', async () => {
  const { audio } = setup.stimuli[order[0]][1];
  const damaged = Buffer.from(zip);
  damaged[placeOf(audio) + 1000] ^= 1;
  const server = await startServer(damaged);
  const listener = await open(server.url);
  await listener.begin();
  await listener.step('The audio could not be prepared');
  expect(await listener.alert()).toBe(`Could not load test.zip: its ${audio} has changed since it was made.`);

  server.stop();
  await startServer(zip, server.port);
  await listener.press('Try again');
  await answer(listener, 1);
});
