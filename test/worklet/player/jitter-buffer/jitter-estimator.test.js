// The jitter estimate for a conversation, by itself.
import { expect, test } from 'vitest';
import { JitterEstimator } from '../../../../worklet/player/jitter-buffer/jitter-estimator.ts';
import { stall } from '../../../support/live-sender.js';

/** The estimate after each of so many seconds of 20 ms packets, which come in order. */
function estimates(seconds, delay) {
  const jitter = new JitterEstimator();
  let last = delay(0, 0);
  return Array.from({ length: 50 * seconds }, (_, packet) => {
    const arrival = Math.max(last, 0.02 * packet + delay(packet, 0.02 * packet));
    jitter.recordPacket(arrival - last, 0.02);
    last = arrival;
    return jitter.seconds;
  });
}

test.each([
  ['one stall', stall(10, 11.5)],
  ['a stall every 12 s', (packet, time) => stall(5, 5.5)(packet, time % 12)],
  ['a backlog on connecting', stall(0, 1)],
  ['a route that gets longer', (_, time) => (time > 10 ? 0.2 : 0)],
  ['a clock that is 2% slow', (_, time) => 0.02 * time],
])('%s is no jitter', (_, delay) => {
  expect(Math.max(...estimates(60, delay).slice(200))).toBeLessThan(0.002);
});

test('a stall each second is covered within 4 s, and forgotten within 30 s of the last', () => {
  const all = estimates(70, (packet, time) => (time < 30 ? stall(0.5, 0.7)(packet, time % 1) : 0));
  for (const seconds of all.slice(50 * 4, 50 * 30)) expect(seconds).toBeCloseTo(0.2, 1.6);
  expect(all[50 * 60]).toBeLessThan(0.002);
});

test('an overtaken packet counts at once', () => {
  const jitter = new JitterEstimator();
  for (let packet = 0; packet < 500; packet++) jitter.recordPacket(0.02, 0.02);
  jitter.recordReorderedPacket(0.05);
  for (let packet = 0; packet < 500; packet++) {
    expect(jitter.seconds).toBeCloseTo(0.05, 6);
    jitter.recordPacket(0.02, 0.02);
  }
});

test.each([
  [1, 0.2],
  [2, 1.5],
])('%d of the packets being overtaken by 1.5 s is jitter of %d s', (count, expected) => {
  const jitter = new JitterEstimator();
  let most = 0;
  for (let packet = 0; packet < 1000; packet++) {
    jitter.recordPacket(0.02, 0.02);
    if ([200, 300].slice(0, count).includes(packet)) jitter.recordReorderedPacket(1.5);
    most = Math.max(most, jitter.seconds);
  }
  expect(most).toBeCloseTo(expected, 6);
});
