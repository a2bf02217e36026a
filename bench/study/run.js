// `npm run bench:study -- [--items 12] [--test FILE]`: makes, serves and takes a MUSHRA study of the largest size.
// With --test, the study is kept in that file; if it is there already, it is only taken.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { build, preview } from 'vite';
import { printTable } from '../table.js';
import { withBrowser } from './browser.js';
import { makeStudy } from './make.js';
import { writeMaterial } from './material.js';
import { takeStudy } from './take.js';

const TARGETS = { first: 5, tab: 600 };
const DEVICE_RATES = [48000, 96000];

const seconds = (time) => `${time.toFixed(1)} s`;
const megabytes = (size) => `${size.toFixed(0)} MB`;

async function make(folder, itemCount, path) {
  const material = writeMaterial(folder, itemCount);
  const config = { logLevel: 'error', build: { outDir: join(folder, 'lab') }, preview: { host: '127.0.0.1', port: 0 } };
  await build(config);
  const lab = await preview(config);
  const { adding, making, longestGap, tab, whole, version } = await withBrowser(folder, (context) =>
    makeStudy(context, lab.resolvedUrls.local[0], material, path),
  ).finally(() => lab.close());
  printTable(
    `Making ${itemCount} item(s) from ${material.conditions.length} converted files, in Chromium ${version}`,
    ['Adding files', 'Making', 'Longest gap in progress', 'File', 'Tab’s peak', 'Browser’s peak'],
    [[...[adding, making, longestGap].map(seconds), ...[statSync(path).size / 1e6, tab, whole].map(megabytes)]],
  );
}

async function linkOf(server) {
  for await (const line of createInterface(server.stdout)) {
    const [, link] = /^Listeners' link: (.*)/.exec(line) ?? [];
    if (link) return link;
  }
  throw new Error('The study server did not start');
}

async function take(folder, path) {
  const command = ['scripts/study.js', path, '--port', '0', '--results', join(folder, 'results')];
  const server = spawn(process.execPath, command, { stdio: ['ignore', 'pipe', 'inherit'] });
  const runs = [];
  try {
    const link = await linkOf(server);
    for (const rate of DEVICE_RATES)
      runs.push({ rate, ...(await withBrowser(folder, (context, cpu) => takeStudy(context, link, rate, cpu))) });
  } finally {
    server.kill();
  }
  printTable(
    `Taking it by script, in Chromium ${runs[0].version}`,
    ['Device', 'Link to first trial', 'Its CPU time', 'Longest later wait', 'Tab’s peak', 'Browser’s peak'],
    runs.map(({ rate, first, firstCpu, later, tab, whole }) => [
      `${rate / 1000} kHz`,
      ...[first, firstCpu, later].map(seconds),
      ...[tab, whole].map(megabytes),
    ]),
  );
  const isMet = runs.every(({ first, tab }) => first <= TARGETS.first && tab < TARGETS.tab);
  console.log(`\nTargets of ${TARGETS.first} s and ${TARGETS.tab} MB for the tab: ${isMet ? 'met' : 'missed'}.`);
  if (!isMet) process.exitCode = 1;
}

const { values } = parseArgs({ options: { items: { type: 'string', default: '12' }, test: { type: 'string' } } });
if (!/^([1-9]|1[0-2])$/.test(values.items)) throw new RangeError(`--items must be from 1 to 12; got ${values.items}`);
const folder = mkdtempSync(join(tmpdir(), 'resampler-study-bench-'));
try {
  const path = values.test ? resolve(process.env.INIT_CWD ?? '.', values.test) : join(folder, 'test.zip');
  if (!existsSync(path)) await make(folder, Number(values.items), path);
  await take(folder, path);
} finally {
  rmSync(folder, { recursive: true });
}
