// `npm run measure`: writes the probe, and measures what converters have made of it, as the lab's Measure view does.
import { openAsBlob, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { measureFile } from '../demo/meter/measure-file.ts';
import { probeFile } from '../demo/meter/probe-file.ts';
import { FIGURE_ROWS, recordOf } from '../demo/meter/wording.ts';
import { fromUser } from './user-path.js';

const USAGE = `Usage: npm run measure -- --probe probe.wav [--rate 96000] [--bits 16|24|32]
       npm run measure -- converted.wav [more files] [--json]

Write the probe, convert it with the tool in question, and measure the result.
With --json, one file gives an object and several an array. To pipe it, use "npm run --silent".`;

async function writeProbe({ probe, rate = '96000', bits = '32' }) {
  const numberOf = (text) => (/^\d+$/.test(text) ? Number(text) : text);
  const file = probeFile(numberOf(rate), numberOf(bits));
  // Some tools go by a file's name, and would misread it.
  if (!/\.wav$/i.test(probe)) throw new Error(`The probe is a WAV file, so its name must end in .wav; got ${probe}`);
  await writeFile(fromUser(probe), file.stream()).catch((cause) => {
    const reason = cause.code === 'ENOENT' ? 'there is no such folder' : cause.message;
    throw new Error(`Could not write ${probe}: ${reason}.`, { cause });
  });
  console.log(`Wrote ${probe}, at ${rate} Hz. Convert it, and then: npm run measure -- converted.wav`);
}

async function measurePath(name) {
  const path = fromUser(name);
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new Error(`Could not measure ${name}: there is no such file.`);
  if (!found.isFile())
    throw new Error(`Could not measure ${name}: it is ${found.isDirectory() ? 'a folder, ' : ''}not a file.`);
  return recordOf(name, await measureFile(await openAsBlob(path), name));
}

/** A file's name must not be able to move the terminal's cursor. */
const printable = (text) => text.replace(/\p{Cc}/gu, '?');

function printTable(records) {
  const rows = [
    ['', ...records.map(({ name }) => printable(name))],
    ...FIGURE_ROWS.map(({ label, value }) => [label, ...records.map(value)]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows)
    console.log(
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('   ')
        .trimEnd(),
    );
  for (const { name, notes } of records) for (const note of notes) console.log(`\n${printable(name)}: ${note}`);
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      probe: { type: 'string' },
      rate: { type: 'string' },
      bits: { type: 'string' },
      json: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (values.probe !== undefined && positionals.length === 0 && !values.json) return writeProbe(values);
  if (positionals.length === 0 || (values.probe ?? values.rate ?? values.bits) !== undefined) throw new Error(USAGE);
  const records = [];
  for (const name of positionals) {
    try {
      records.push(await measurePath(name));
    } catch ({ message }) {
      console.error(printable(message));
      process.exitCode = 1;
    }
  }
  if (records.length === 0) return;
  if (values.json) console.log(JSON.stringify(positionals.length === 1 ? records[0] : records, null, 2));
  else printTable(records);
}

await main().catch(({ message, code }) => {
  console.error(code?.startsWith('ERR_PARSE_ARGS') ? `${message.split('. ')[0]}.\n\n${USAGE}` : message);
  process.exitCode = 1;
});
