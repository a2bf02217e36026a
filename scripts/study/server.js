// The study's HTTP server. It gives out the lab and the test, takes finished runs of that test, and does nothing else.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseResults } from '../../demo/trial/formats/parse.ts';
import { hashOf, identityOf, isFinished, protocolOf } from '../../demo/trial/formats/protocol.ts';
import { storeRun } from './store.js';

/** The longest test, with the longest instructions and comment, makes under 100 kB. */
const MAX_RUN_BYTES = 256_000;

const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.wasm': 'application/wasm',
  '.zip': 'application/zip',
};

export const isLoopback = (host) => /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);

/** An error that the listener is shown, as a clause that follows "Your results were not stored: ". */
const refusal = (status, message, headers) => Object.assign(new Error(message), { status, headers });

const headersFor = (type) => ({
  'content-type': type,
  'cache-control': 'no-cache',
  'x-content-type-options': 'nosniff',
});

function reply(response, status, type, body, headers) {
  response.writeHead(status, { ...headersFor(type), ...headers });
  response.end(body);
}

/** Sends the test from the disk: all of it, or the one range that is asked for. */
async function sendTest({ method, headers }, response, type, { test, log }) {
  const [range, from, to] = /^bytes=(\d+)-(\d*)$/.exec(headers.range) ?? [];
  const [start, end] = [Number(from ?? 0), Math.min(test.size, to ? Number(to) + 1 : Infinity)];
  if (start >= end) throw refusal(416, 'the test has no such part', { 'content-range': `bytes */${test.size}` });
  const part = test.slice(start, end);
  response.writeHead(range ? 206 : 200, {
    ...headersFor(type),
    'content-length': part.size,
    'accept-ranges': 'bytes',
    ...(range && { 'content-range': `bytes ${start}-${end - 1}/${test.size}` }),
    'study-results': 'results',
  });
  if (method === 'HEAD') return response.end();
  // Any other error is a listener who has closed the page.
  await pipeline(part.stream(), response).catch(({ name }) => {
    if (name === 'NotReadableError') log('The test’s file has changed, and cannot be sent. Start this server again.');
  });
}

async function readBody(request) {
  const tooLarge = refusal(413, 'they are too large');
  if (request.headers['content-length'] > MAX_RUN_BYTES) throw tooLarge;
  const parts = [];
  let bytes = 0;
  for await (const part of request) {
    bytes += part.length;
    if (bytes > MAX_RUN_BYTES) throw tooLarge;
    parts.push(part);
  }
  return String(Buffer.concat(parts));
}

async function takeRun(request, { setup, folder, log }) {
  // Another site's page cannot send this type without first asking, and is not answered.
  if (!/^application\/json\b/.test(request.headers['content-type']))
    throw refusal(415, 'they must be sent as application/json');
  const text = await readBody(request);
  let results;
  try {
    results = parseResults(text);
  } catch (error) {
    throw refusal(400, `the file was refused, as ${error.message}`);
  }
  if (identityOf(results.test) !== identityOf(protocolOf(setup)))
    throw refusal(409, 'this server now runs a different test');
  if (!isFinished(results)) throw refusal(400, 'the test was not finished');
  const name = await storeRun(folder, hashOf(results), JSON.stringify(results));
  log(`Stored ${name}`);
}

async function handle(request, response, study) {
  const { method, headers } = request;
  const [path] = request.url.split('?');
  // A name that another site has pointed at this machine must not reach a server that is meant for this machine alone.
  if (isLoopback(study.host) && !isLoopback(headers.host?.replace(/:\d+$/, '')))
    throw refusal(403, 'this server answers only as localhost');
  if (method === 'POST' && path === '/results') {
    await takeRun(request, study);
    return reply(response, 200, TYPES['.json'], '{"stored":true}');
  }
  if (method !== 'GET' && method !== 'HEAD') throw refusal(405, 'this server takes nothing but results');
  if (path === (study.setup.version < 3 ? '/test.json' : '/test.zip'))
    return sendTest(request, response, TYPES[extname(path)], study);
  const file = path === '/' ? '/take.html' : path;
  if (!study.site.has(file)) throw refusal(404, 'there is no such page');
  reply(response, 200, TYPES[extname(file)] ?? 'application/octet-stream', study.site.get(file));
}

/** `site` maps paths to bytes, and `test` is a Blob of the file that holds `setup`. */
export async function serveStudy(study) {
  const server = createServer((request, response) => {
    handle(request, response, study).catch(({ status, message, headers }) => {
      if (!status) study.log(`Could not store a run: ${message}`);
      const body = JSON.stringify({ error: status ? message : 'the server could not write them' });
      reply(response, status ?? 500, TYPES['.json'], body, { ...headers, connection: 'close' });
    });
  });
  await once(server.listen(study.port, study.host), 'listening');
  return server;
}
