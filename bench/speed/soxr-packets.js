// `PcmResampler` against native libsoxr HQ, on 20 ms packets with 16 bits in and out, as a telephone bridge has them.
import { PcmResampler } from 'polyphase-resampler';
import { noise } from '../../test/support/signals.js';
import { micro, printTable, times } from '../table.js';
import { MAX_LATENCY, pathName, raceSoxr } from './soxr-race.js';
import { geometricMean } from './timing.js';

const PATHS = [
  { inputRate: 8000, outputRate: 16000, channels: 1 },
  { inputRate: 24000, outputRate: 8000, channels: 1 },
  { inputRate: 48000, outputRate: 16000, channels: 1 },
  { inputRate: 48000, outputRate: 24000, channels: 2 },
];
const PACKETS_A_SECOND = 50;

const results = PATHS.map((path) => {
  const frames = path.inputRate / PACKETS_A_SECOND;
  const packet = Int16Array.from(noise(frames * path.channels), (sample) => 16000 * sample);
  const contenders = [undefined, MAX_LATENCY].map((maxLatency) => {
    const resampler = new PcmResampler({ ...path, format: 's16', maxLatency });
    return { run: () => resampler.process(packet) };
  });
  return raceSoxr([{ ...path, frames, format: 's16' }], contenders);
});
const mean = (i) => times(geometricMean(results.map(({ own }) => own[i].gain)));
printTable(
  'Microseconds for a 20 ms packet of 16 bits: PcmResampler beside native libsoxr HQ',
  ['kHz', 'libsoxr', 'Default', 'Gain', `maxLatency ${MAX_LATENCY}`, 'Gain'],
  [
    ...results.map(({ peer, own }, i) => [
      pathName(PATHS[i]),
      micro(peer[0].time),
      ...own.flatMap(({ time, gain }) => [micro(time), times(gain)]),
    ]),
    ['Geometric mean', '', '', mean(0), '', mean(1)],
  ],
);
