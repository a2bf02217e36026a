import { micro, pairName, printTable, times } from '../table.js';
import { LIBSAMPLERATE, ours, QUANTUM, SPEEX, secretRabbit, speex } from './peers.js';
import { geometricMean, race, slowQuantum, withNoise } from './timing.js';

export const PAIRS = [
  [44100, 48000],
  [48000, 44100],
  [48000, 16000],
  [44100, 16000],
  [24000, 48000],
].map(([inputRate, outputRate]) => ({ inputRate, outputRate }));

/** Five pairs by four presets, in stereo. Resolves to a row for each: its name, and our time and each peer's in µs. */
export async function grid() {
  const [rows, summary] = [[], []];
  for (const quality of Object.keys(SPEEX)) {
    const makers = [ours, speex, ...(LIBSAMPLERATE[quality] ? [secretRabbit] : [])];
    const results = [];
    for (const rates of PAIRS) {
      const contenders = (await Promise.all(makers.map((maker) => maker({ ...rates, quality })))).map(withNoise);
      const means = race(contenders);
      results.push({ means, slow: slowQuantum(contenders[0]), streams: (1e6 * QUANTUM) / rates.inputRate / means[0] });
      rows.push([`${quality}, ${pairName(rates)}`, ...means]);
    }
    const mean = (figureOf) => geometricMean(results.map(figureOf));
    summary.push([
      quality,
      mean(({ streams }) => streams).toFixed(0),
      micro(mean(({ slow }) => slow)),
      ...[1, 2].map((peer) => (makers[peer] ? times(mean(({ means }) => means[peer] / means[0])) : '')),
    ]);
  }
  printTable(
    `Stereo, ${QUANTUM} frames a call: geometric means over ${PAIRS.length} pairs of rates`,
    ['Preset', 'Streams', '99.9%, µs', 'Gain on speex', 'Gain on libsamplerate'],
    summary,
  );
  return rows;
}
