// A speed that keeps changing while the rate falls, as a multiple of the time that a steady one takes.
import { printTable, times } from '../table.js';
import { ours, QUANTUM } from './peers.js';
import { race, withNoise } from './timing.js';

const RATE = 48000;
/** The speed swings by this fraction to each side of its mean, and takes so many quanta to cross from one to the other. */
const SWING = 0.1;
const CROSSING = 100;

/** Each is called before every quantum of input, with that quantum's number. */
const STEERING = {
  steady() {},
  ramps(resampler, speed, quantum) {
    if (quantum % CROSSING !== 0) return;
    const side = quantum % (2 * CROSSING) === 0 ? 1 : -1;
    resampler.setSpeed(speed * (1 + side * SWING), (CROSSING * QUANTUM) / speed / RATE);
  },
  steps(resampler, speed, quantum) {
    const side = (2 * Math.abs((quantum % (2 * CROSSING)) - CROSSING)) / CROSSING - 1;
    resampler.setSpeed(speed * (1 + side * SWING));
  },
};

function steered(steer, options) {
  const { resampler, run } = withNoise(ours({ inputRate: RATE, outputRate: RATE, speedRange: [0.5, 8], ...options }));
  let quantum = 0;
  return {
    run() {
      steer(resampler, options.speed, quantum++);
      run();
    },
  };
}

export function movingSpeed() {
  const rows = [];
  for (const quality of ['high', 'best']) {
    for (const channels of [1, 2]) {
      for (const speed of [1.5, 6]) {
        const contenders = Object.values(STEERING).map((steer) => steered(steer, { quality, channels, speed }));
        const [steady, ramps, steps] = race(contenders);
        rows.push([quality, channels, speed, steady.toFixed(1), times(ramps / steady), times(steps / steady)]);
      }
    }
  }
  printTable('A moving speed', ['Preset', 'Channels', 'Speed', 'Steady, µs', 'Ramps', 'A step each quantum'], rows);
}

if (import.meta.main) movingSpeed();
