// The audio thread's time for the worst quantum of a feed that needs much concealment and shedding.
import { resample } from 'polyphase-resampler';
import { simulatePlayer } from '../../test/support/simulation.js';
import { printTable } from '../table.js';
import { links, PACKET } from './links.js';
import { RATE } from './speech.js';

const SECONDS = 20;
const RUNS = 5;

/** Milliseconds for each quantum. */
function timeQuanta(floats, inputRate, channels) {
  const player = simulatePlayer({ inputRate, channels, targetLatency: 'auto', conceal: true });
  const { playback, output } = player;
  // A stall on top of the losses.
  const trace = links(SECONDS, 1)['10% lost in bursts'].map(([arrival, index]) => [
    arrival > 8 ? Math.max(arrival, 9) : arrival,
    index,
  ]);
  const frames = PACKET * inputRate;
  const times = new Float64Array(SECONDS * 375);
  for (let quantum = 0, next = 0; quantum < times.length; quantum++) {
    for (; next < trace.length && trace[next][0] <= quantum / 375; next++) {
      const [, index] = trace[next];
      player.timestamp = index * PACKET;
      player.write(...Array(channels).fill(floats.subarray(index * frames, (index + 1) * frames)));
    }
    const start = performance.now();
    playback.render(output);
    times[quantum] = performance.now() - start;
  }
  return times;
}

/** Each quantum counts at its least over several runs, which leaves out the system's interruptions and the compiler's first. */
export function worstQuanta(samples) {
  const speech = Float32Array.from(samples.subarray(0, SECONDS * RATE), (sample) => sample / 32768);
  const rows = [
    [16000, 1],
    [48000, 2],
  ].map(([rate, channels]) => {
    const floats = resample(speech, { inputRate: RATE, outputRate: rate });
    const runs = Array.from({ length: RUNS }, () => timeQuanta(floats, rate, channels));
    const least = runs[0].map((_, quantum) => Math.min(...runs.map((times) => times[quantum])));
    return [`${rate / 1000} kHz, ${channels === 1 ? 'mono' : 'stereo'}`, Math.max(...least.subarray(375)).toFixed(3)];
  });
  printTable('Milliseconds for the worst quantum after the first second, filter included', ['Source', 'Worst'], rows);
}
