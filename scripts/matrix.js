// Measures every preset between every pair of common rates, on output signals, and fails if one breaks its promise.
// `npm run matrix -- lite` measures the lite entry. Design options may follow as JSON: npm run matrix -- '{"phase":"minimum"}'
import { parseArgs } from 'node:util';
import { design, resample } from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import { designCommutator, KAISER_PRESETS } from '../src/design/commutator-table.ts';
import { DC_LIMIT, flatnessLimit, measureFlatness, measureQuality, PROMISES, RATES } from '../test/support/quality.js';

const { positionals } = parseArgs({ allowPositionals: true });
const isLite = positionals[0] === 'lite';
const extra = isLite ? {} : JSON.parse(positionals[0] ?? '{}');

/** A converter, and what a plan would say of it. */
function open(options) {
  if (!isLite) {
    const plan = design(options);
    return { plan, convert: (input) => resample(input, { plan }) };
  }
  const { table } = designCommutator(options.inputRate, options.outputRate, options.quality);
  const plan = { latency: new lite.Resampler(options).latency, tableBytes: table.byteLength, stages: [] };
  return { plan, convert: (input) => lite.resample(input, options) };
}

/** One conversion's figures. Each one that is past its limit is reported, and fails the run. */
function measure(quality, inputRate, outputRate) {
  const promise = PROMISES[quality];
  const { plan, convert } = open({ inputRate, outputRate, quality, ...extra });
  const options = { inputRate, outputRate, passband: promise.passband, aliasing: extra.aliasing };
  const { ripple, rejection } = measureQuality(convert, options);
  const { flatness, echo, dcGain } = measureFlatness(convert, options);
  const latency = plan.latency * Math.min(inputRate, outputRate);
  const row = { ripple, flatness, echo, dcError: Math.abs(dcGain - 1), rejection, latency, bytes: plan.tableBytes };
  const holds = {
    ripple: ripple <= 0.01,
    // 'equiripple' gives up flatness for a shorter filter.
    flatness: flatness <= flatnessLimit(quality, plan) || extra.method === 'equiripple',
    dcError: row.dcError <= DC_LIMIT || extra.method === 'equiripple',
    rejection: rejection >= promise.attenuation,
    latency: extra.maxLatency === undefined ? latency <= promise.latency : plan.latency <= extra.maxLatency,
    bytes: row.bytes < 2e6,
  };
  for (const name of Object.keys(holds).filter((key) => !holds[key])) {
    console.error(`${quality} fails from ${inputRate} to ${outputRate} Hz: ${name} is ${row[name]}`);
    process.exitCode = 1;
  }
  return row;
}

console.log(
  '| Preset | Ripple, ± dB | Flatness | Echo, dB | DC error | Rejection, dB | Latency, samples | Tables, kB |',
);
console.log('|---|---|---|---|---|---|---|---|');
for (const quality of Object.keys(isLite ? KAISER_PRESETS : PROMISES)) {
  const rows = RATES.flatMap((inputRate) =>
    RATES.filter((rate) => rate !== inputRate).map((outputRate) => measure(quality, inputRate, outputRate)),
  );
  const all = (key) => rows.map((row) => row[key]);
  const cells = [
    Math.max(...all('ripple')).toFixed(4),
    Math.max(...all('flatness')).toExponential(1),
    Math.max(...all('echo'))
      .toFixed(1)
      .replace('-', '−'),
    Math.max(...all('dcError')).toExponential(1),
    Math.min(...all('rejection')).toFixed(1),
    Math.max(...all('latency')).toFixed(1),
    Math.round(Math.max(...all('bytes')) / 1000),
  ];
  console.log(`| ${quality} | ${cells.join(' | ')} |`);
}
