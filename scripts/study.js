// `npm run study -- my-test.zip`: serves the lab and one test, and stores each finished run for pooling.
import { openAsBlob, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join, parse } from 'node:path';
import { parseArgs } from 'node:util';
import { readChecked } from '../demo/files/hashed-file.ts';
import { loading } from '../demo/trial/formats/read-json.ts';
import { openTest } from '../demo/trial/formats/saved-test.ts';
import { buildSite } from './study/lab.js';
import { isLoopback, serveStudy } from './study/server.js';
import { fromUser } from './user-path.js';

const USAGE = `Usage: npm run study -- my-test.zip [--port 8080] [--host 127.0.0.1] [--results FOLDER]

The test is a file from the lab's "Save for listeners". Results go in my-test-results, beside it.
With --host 0.0.0.0, other machines can take the test too.`;

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      port: { type: 'string', default: '8080' },
      host: { type: 'string', default: '127.0.0.1' },
      results: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (positionals.length !== 1) throw new Error(USAGE);
  if (!/^\d+$/.test(values.port) || values.port > 65535)
    throw new Error(`--port must be from 0 to 65535; got ${values.port}`);
  if (!values.host) throw new Error('--host must name an address');
  const path = fromUser(positionals[0]);
  const folder = values.results ? fromUser(values.results) : join(dirname(path), `${parse(path).name}-results`);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new Error(`${path} is not a file.\n\n${USAGE}`);
  const test = await openAsBlob(path);
  const { name: testName, setup, file } = await openTest(test, basename(path));
  console.log('Checking the stimuli…');
  await loading(testName, async () => {
    for (const each of Object.keys(setup.files ?? {})) await readChecked(await file(each));
  });
  await mkdir(folder, { recursive: true });
  console.log('Building the lab…');
  const site = await buildSite();
  const { host } = values;
  const server = await serveStudy({
    site,
    test,
    setup,
    folder,
    host,
    port: Number(values.port),
    log: console.log,
  });

  const isEveryAddress = host === '0.0.0.0' || host === '::';
  const name = isEveryAddress ? "<this machine's name>" : host.includes(':') ? `[${host}]` : host;
  const origin = `http://${name}:${server.address().port}`;
  console.log(`Listeners' link: ${origin}/`);
  console.log(`Results go in ${folder}. Pool them at ${origin}/index.html#test`);
  if (setup.version === 1) console.log('This test was saved by an older release, and runs by the old method.');
  if (!isLoopback(host))
    console.log('Anyone who can reach this port can take the test. The connection is not encrypted.');
}

main().catch((error) => {
  const cure = error.code === 'EADDRINUSE' ? '. Choose another with --port' : '';
  console.error(`${error.message}${cure}`);
  process.exit(1);
});
