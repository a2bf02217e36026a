// The pacing of the telephone bridge, on fake timers. The install tests check its sound, from the packed package.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { tone } from '../support/signals.js';
import { bundleText } from '../support/site.js';
import { codeOf } from '../support/snippets.js';
import { toS16 } from '../support/speech-server.js';

const code = codeOf('bridge.js');
const { createBridge } = await import(`data:text/javascript,${encodeURIComponent(await bundleText(code))}`);

const speech = (seconds) => toS16(tone(440, 24000, Math.round(24000 * seconds), { amplitude: 0.5 }));
const every20 = (count, from = 0) => Array.from({ length: count }, (_, n) => from + 20 * n);

let bridge;
let times;
let packets;

beforeEach(() => {
  vi.useFakeTimers();
  [times, packets] = [[], []];
  const start = performance.now();
  bridge = createBridge((packet) => {
    times.push(performance.now() - start);
    packets.push(packet);
  });
});

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

function say(seconds) {
  bridge.fromModel(speech(seconds));
  bridge.endTurn();
}

test('turns that are made at once go out a packet every 20 ms, and a later one starts with no burst', () => {
  say(1);
  say(0.5);
  vi.advanceTimersByTime(5000);
  expect(vi.getTimerCount()).toBe(0);
  say(0.1);
  vi.runAllTimers();
  expect(times).toEqual([...every20(75), ...every20(5, 5000)]);
  expect(new Set(packets.map(({ length }) => length))).toEqual(new Set([160]));
});

test('a turn that comes a packet at a time, faster than it plays, is paced too', () => {
  for (let n = 0; n < 50; n++) {
    bridge.fromModel(speech(0.02));
    vi.advanceTimersByTime(5);
  }
  bridge.endTurn();
  vi.runAllTimers();
  expect(times).toEqual(every20(50, times[0]));
});

test('timers that are each 7 ms late add up to no drift in a minute', () => {
  const onTime = setTimeout;
  vi.stubGlobal('setTimeout', (callback, delay) => onTime(callback, delay + 7));
  say(60);
  vi.runAllTimers();
  expect(times).toEqual([0, ...every20(2999, 27)]);
});

test('an interrupt sends no more, and says how much of its own turn was sent', () => {
  say(1);
  say(5);
  say(1);
  vi.advanceTimersByTime(2250);
  expect(bridge.interrupt()).toBe(1.26);
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(10_000);
  expect(times).toEqual(every20(50 + 63));

  say(1);
  vi.advanceTimersByTime(90);
  expect(bridge.interrupt()).toBe(0.1);
});

test('an interrupt between turns cuts nothing', () => {
  say(1);
  vi.advanceTimersByTime(1000);
  expect([bridge.interrupt(), packets.length]).toEqual([0, 50]);
});
