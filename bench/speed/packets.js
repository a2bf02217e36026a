// A server's work: `PcmResampler` on 20 ms packets, as a multiple of the time that its filter takes on floats.
import { PcmResampler, Resampler } from 'polyphase-resampler';
import { noise } from '../../test/support/signals.js';
import { planesOf } from '../../test/support/streams.js';
import { pairName, printTable, times } from '../table.js';
import { race } from './timing.js';

const PATHS = [
  { inputRate: 8000, outputRate: 16000, channels: 1 },
  { inputRate: 24000, outputRate: 8000, channels: 1 },
  { inputRate: 48000, outputRate: 16000, channels: 1 },
  { inputRate: 48000, outputRate: 24000, channels: 2 },
];

function bareFilter(path) {
  const resampler = new Resampler(path);
  const input = Array.from({ length: path.channels }, (_, c) => noise(path.inputRate / 50, c));
  const output = planesOf(path.channels, resampler.maxOutputFrames(input[0].length));
  return { run: () => resampler.processInto(input, output) };
}

function onPackets(path, format, bytes) {
  const coder = new PcmResampler({ ...path, outputRate: path.inputRate, outputFormat: format, bytes });
  const packet = coder.process(Array.from({ length: path.channels }, (_, c) => noise(path.inputRate / 50, c)));
  const resampler = new PcmResampler({ ...path, format, bytes });
  return { run: () => resampler.process(packet) };
}

export function packets() {
  const rows = PATHS.map((path) => {
    const kinds = [onPackets(path, 's16', false), onPackets(path, 's16', true), onPackets(path, 'mulaw', true)];
    const [bare, ...whole] = race([bareFilter(path), ...kinds]);
    return [`${pairName(path)} ${path.channels === 1 ? 'mono' : 'stereo'}`, ...whole.map((time) => times(time / bare))];
  });
  printTable(
    "`PcmResampler`'s time for 20 ms, with its bare filter's as 1",
    ['kHz', '`Int16Array`', '16-bit bytes', 'µ-law'],
    rows,
  );
}

if (import.meta.main) packets();
