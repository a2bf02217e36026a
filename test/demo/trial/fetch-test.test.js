// A study server that takes a request and never answers it, on a scripted clock.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fetchTest } from '../../../demo/trial/fetch-test.ts';
import { openTest } from '../../../demo/trial/formats/saved-test.ts';

let server;
let url;

beforeEach(async () => {
  server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  url = new URL(`http://127.0.0.1:${server.address().port}/`);
  vi.stubGlobal('location', url);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  server.close().closeAllConnections();
});

test.each([
  ['a test', () => fetchTest('test.zip', () => {}), /test\.zip: the server did not answer/],
  ['a part of a large one', () => openTest(new URL('test.zip', url), 'test.zip'), /the server did not send it/],
])('a request for %s is given up after 30 s', async (_, load, message) => {
  const failure = vi.fn();
  load().catch(failure);
  await once(server, 'request');
  await vi.advanceTimersByTimeAsync(29_000);
  expect(failure).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1000);
  vi.useRealTimers();
  await expect.poll(() => failure.mock.lastCall?.[0].message).toMatch(message);
});
