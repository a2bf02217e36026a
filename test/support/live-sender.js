import { random, tone } from './signals.js';

/**
 * Sends a simulated player a tone in packets, by a clock that is `ppm` fast. Returns what to call before each quantum.
 *
 * While `stalled(now)`, packets wait and then come together. While `silent(now)`, none is made. `loss` is the share that
 * never comes. `delay(time)` adds to the jitter. `stamped` gives timestamps: true, or a function of the true time.
 * `signal(frame, count)` replaces the tone.
 */
export function sender(player, options = {}) {
  const { ppm = 0, packets = 50, jitter = 0, loss = 0, stamped = false, frequency = 400, seed = 7 } = options;
  const { stalled = () => false, silent = () => false, after = () => {}, delay = () => 0 } = options;
  const { inputRate } = player.plan;
  const wave = tone(frequency, inputRate, 2 * inputRate, { phase: 1 });
  const { signal = (frame, count) => wave.subarray(frame % inputRate, (frame % inputRate) + count) } = options;
  const stamp = stamped === true ? (time) => 1000 + time : stamped;
  const next = random(seed);
  const start = (packet) => Math.round((packet * inputRate) / packets);
  let [sent, made, due] = [0, 0, delay(0)];
  return (now) => {
    while (due <= now && !stalled(now)) {
      if (!silent(made) && !(loss > 0 && next() < loss)) {
        player.timestamp = stamped ? stamp(start(sent) / inputRate) : undefined;
        player.write(signal(start(sent), start(sent + 1) - start(sent)));
        after(sent);
      }
      sent++;
      made += 1 / packets / (1 + (typeof ppm === 'function' ? ppm(made) : ppm) / 1e6);
      due = made + delay(made) + jitter * next();
    }
  };
}

/**
 * Sends `signal(frame, count)`, an array for each channel, in packets of `seconds` over a link that may reorder them.
 * `delay(packet, time)` is each one's time on the way, or Infinity if it is lost. Returns what to call before each quantum.
 */
export function unorderedSender(player, signal, { seconds = 0.02, delay = () => 0, stamp = (time) => time } = {}) {
  const frames = Math.round(seconds * player.rate);
  let onTheWay = [];
  let made = 0;
  return (now) => {
    for (; (made + 1) * seconds <= now + 1e-9; made++) {
      const sentAt = (made + 1) * seconds;
      const due = sentAt + delay(made, sentAt);
      if (due < Infinity) onTheWay.push({ packet: made, due });
    }
    const arrived = onTheWay.filter(({ due }) => due <= now + 1e-9).sort((a, b) => a.due - b.due);
    onTheWay = onTheWay.filter((each) => !arrived.includes(each));
    for (const { packet } of arrived) {
      player.timestamp = stamp(packet * seconds);
      player.write(...signal(packet * frames, frames));
    }
  };
}

/** A `delay` that holds every packet from one time until another. */
export const stall = (from, to) => (_, time) => (time >= from && time < to ? to - time : 0);

/** Runs for so long, and gives the queue's mean length. */
export function meanLatency(player, send, seconds) {
  let [sum, count] = [0, 0];
  const sample = (now) => {
    send(now);
    sum += player.playback.bufferedSeconds;
    count++;
  };
  player.run(seconds, sample, false);
  return sum / count;
}
