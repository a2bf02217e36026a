// The Live view's readouts, and its plots of the last half minute.
import { element, withMinusSign } from '../ui/dom.ts';
import { type Line, Plot, type Range } from '../ui/plot.ts';
import type { Connection } from './connection.ts';

/** In the plots' units: seconds for `time`, then milliseconds for the queue and percent for the speed. */
interface Reading {
  readonly time: number;
  readonly queue: number;
  readonly target: number;
  readonly trim: number;
  readonly clockError: number;
}

const SPAN_SECONDS = 30;

/** The top of an axis: the least multiple of `step` that leaves room above `values`, so that the scale seldom moves. */
function axisTop(step: number, values: readonly number[]): number {
  return step * Math.ceil((1.1 * Math.max(step / 2, ...values)) / step);
}

export class Display {
  readonly #queue = new Plot(element('#live-queue-plot'), 'Time, s', 'Queue, ms');
  readonly #trim = new Plot(element('#live-trim-plot'), 'Time, s', 'Speed, %');
  #readings: Reading[] = [];

  constructor() {
    this.clear();
  }

  clear(): void {
    this.#readings = [];
    this.#draw(0);
  }

  update({ player, link, options }: Connection): void {
    const reading = {
      time: player.context.currentTime,
      queue: 1000 * player.bufferedTime,
      target: 1000 * player.targetLatency,
      trim: 100 * player.drift,
      clockError: 100 * options.clockError,
    };
    this.#readings = [...this.#readings.filter(({ time }) => time > reading.time - SPAN_SECONDS), reading];
    this.#draw(reading.time);
    const readouts = {
      queue: `${Math.round(reading.queue)} ms`,
      target: `${Math.round(reading.target)} ms`,
      trim: withMinusSign(`${Number(reading.trim.toFixed(2)).toFixed(2)}%`),
      underruns: player.underruns,
      dropped: `${Math.round((1000 * player.droppedFrames) / options.rate)} ms`,
      lost: link.lost,
      reordered: link.reordered,
    };
    for (const [name, value] of Object.entries(readouts)) element(`[data-readout=${name}]`).textContent = String(value);
  }

  #draw(now: number): void {
    const x: Range = [-SPAN_SECONDS, 0];
    const times = this.#readings.map(({ time }) => time - now);
    const line = (name: keyof Reading, colour: string): Line => ({
      x: times,
      y: this.#readings.map((reading) => reading[name]),
      colour,
    });
    const longest = axisTop(
      100,
      this.#readings.map(({ queue, target }) => Math.max(queue, target)),
    );
    const widest = axisTop(
      1,
      this.#readings.map(({ trim, clockError }) => Math.max(Math.abs(trim), Math.abs(clockError))),
    );
    this.#queue.show({ x, y: [0, longest], lines: [line('queue', '--accent'), line('target', '--second')] });
    this.#trim.show({ x, y: [-widest, widest], lines: [line('clockError', '--second'), line('trim', '--accent')] });
  }
}
