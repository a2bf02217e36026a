// What the study server takes and refuses. test/demo/trial/study.browser.test.js runs it as a user does.
import { once } from 'node:events';
import { mkdtempSync, openAsBlob, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { serveStudy } from '../../scripts/study/server.js';
import { mushraRun } from '../support/runs.js';

const newRun = (fields) => mushraRun([[100, 20, 50, 70, 90]], fields);
let folder;
let server;
let logged;

/** Serves a Blob as a test of this version, in place of any that is being served. */
async function start(version, file) {
  server?.close().closeAllConnections();
  logged = [];
  server = await serveStudy({
    site: new Map([['/take.html', 'page']]),
    test: file,
    setup: { ...newRun().test, version },
    folder,
    host: '127.0.0.1',
    port: 0,
    log: (line) => logged.push(line),
  });
}

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'resampler-results-'));
  await start(2, new Blob(['{}']));
});

afterEach(() => {
  server.close();
  server.closeAllConnections();
  rmSync(folder, { recursive: true, force: true });
});

async function post(value, type = 'application/json') {
  const body = typeof value === 'string' ? value : JSON.stringify(value);
  const response = await fetch(`http://127.0.0.1:${server.address().port}/results`, {
    method: 'POST',
    body,
    headers: { 'content-type': type },
  });
  return { status: response.status, ...(await response.json()) };
}

/** Unlike `fetch`, this sends a path and a host just as they are given. */
const statusOf = (path, headers) =>
  new Promise((resolve) =>
    get({ host: '127.0.0.1', port: server.address().port, path, headers }, (response) =>
      resolve(response.resume().statusCode),
    ),
  );

test('it names each file itself, stores a run once, and never replaces one', async () => {
  const run = newRun({ id: '../escape', listener: '../escape' });
  expect(await Promise.all([post(run), post(run)])).toEqual(Array(2).fill({ status: 200, stored: true }));
  const [name, ...others] = readdirSync(folder);
  expect([name, others]).toEqual([expect.stringMatching(/^run-[0-9a-f]{32}\.json$/), []]);
  expect(JSON.parse(readFileSync(join(folder, name)))).toEqual(run);

  writeFileSync(join(folder, name), 'edited');
  await post(run);
  await post({ ...run, listener: 'the same id' });
  expect(readFileSync(join(folder, name), 'utf8')).toBe('edited');
  expect(readdirSync(folder)).toHaveLength(2);
});

test('it refuses all but a finished run of its own test', async () => {
  const run = newRun();
  const replies = [
    await post('not JSON'),
    await post({ ...run, answers: [{ item: 0, scores: [101] }] }),
    await post({ ...run, finished: undefined }),
    await post({ ...run, test: { ...run.test, stimuliHash: 'other' } }),
    await post(run, 'text/plain'),
    await post({ ...run, browser: 'x'.repeat(300_000) }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 409, 415, 413]);
  expect(readdirSync(folder)).toEqual([]);
});

test('the limit of 256 kB holds for a body that has no Content-Length', async () => {
  /** Sends a good run in chunks, padded with spaces to so many bytes. */
  async function postInChunks(bytes) {
    const headers = { 'content-type': 'application/json', 'transfer-encoding': 'chunked' };
    const sending = request(`http://127.0.0.1:${server.address().port}/results`, { method: 'POST', headers });
    sending.end(JSON.stringify(newRun()).padEnd(bytes));
    const [response] = await once(sending, 'response');
    return response.resume().statusCode;
  }
  expect([await postInChunks(256_001), readdirSync(folder)]).toEqual([413, []]);
  expect(await postInChunks(256_000)).toBe(200);
});

test('it stores the 5000th file and no more, and still confirms a run that it has', async () => {
  for (let i = 0; i < 4999; i++) writeFileSync(join(folder, `${i}.json`), '');
  const last = newRun();
  const replies = [await post(last), await post(newRun()), await post(last)];
  expect(replies.map(({ status }) => status)).toEqual([200, 500, 200]);
  expect(readdirSync(folder)).toHaveLength(5000);
});

test('it does not confirm what it could not write', async () => {
  rmSync(folder, { recursive: true });
  expect(await post(newRun())).toEqual({ status: 500, error: 'the server could not write them' });
});

test('it serves the lab and the test, to localhost, and nothing else', async () => {
  await post(newRun());
  const paths = ['/', '/test.json?x', '/results', `/${readdirSync(folder)[0]}`, '/../package.json', '/package.json'];
  expect(await Promise.all(paths.map((path) => statusOf(path)))).toEqual([200, 200, 404, 404, 404, 404]);
  expect(await statusOf('/', { host: 'elsewhere.test' })).toBe(403);
});

test('a test is at /test.json up to version 2, and at /test.zip from version 3', async () => {
  const statuses = () => Promise.all(['/test.json', '/test.zip'].map((path) => statusOf(path)));
  expect(await statuses()).toEqual([200, 404]);
  await start(3, new Blob(['PK']));
  expect(await statuses()).toEqual([404, 200]);
});

describe('an archive on the disk', () => {
  beforeEach(async () => {
    writeFileSync(join(folder, 'test.zip'), '0123456789');
    await start(3, await openAsBlob(join(folder, 'test.zip')));
  });

  const ask = (range, method) =>
    fetch(`http://127.0.0.1:${server.address().port}/test.zip`, { method, headers: range && { range } });

  test.each([
    [undefined, 200, null, '0123456789'],
    ['bytes=0-0', 206, 'bytes 0-0/10', '0'],
    ['bytes=2-4', 206, 'bytes 2-4/10', '234'],
    ['bytes=7-', 206, 'bytes 7-9/10', '789'],
    ['bytes=7-99999999999999999999', 206, 'bytes 7-9/10', '789'],
    // HTTP lets a server ignore any range, and the lab asks for none of these kinds.
    ['bytes=-3', 200, null, '0123456789'],
    ['bytes=0-1,4-5', 200, null, '0123456789'],
  ])('the range %s gives %i, and HEAD says the same', async (range, status, contentRange, body) => {
    for (const method of ['GET', 'HEAD']) {
      const response = await ask(range, method);
      expect([response.status, response.headers.get('content-range')]).toEqual([status, contentRange]);
      expect(Object.fromEntries(response.headers)).toMatchObject({
        'accept-ranges': 'bytes',
        'content-length': `${body.length}`,
        'content-type': 'application/zip',
        'study-results': 'results',
      });
      expect(await response.text()).toBe(method === 'GET' ? body : '');
    }
  });

  test.each(['bytes=10-', 'bytes=5-2', 'bytes=4294967296-', 'bytes=99999999999999999999-'])(
    'the range %s gives 416, with the size',
    async (range) => {
      const { status, headers } = await ask(range);
      expect([status, headers.get('content-range')]).toEqual([416, 'bytes */10']);
    },
  );

  test('if the file changes, none of it is sent, and the server says so and goes on', async () => {
    writeFileSync(join(folder, 'test.zip'), 'another test');
    await expect(ask('bytes=0-3').then((response) => response.text())).rejects.toThrow();
    await expect.poll(() => logged).toEqual([expect.stringMatching(/file has changed/)]);
    expect(await statusOf('/')).toBe(200);
  });
});
