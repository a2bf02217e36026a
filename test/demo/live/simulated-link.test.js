import { describe, expect, test } from 'vitest';
import { links, PACKET, SENDER_SPEED } from '../../../bench/live/links.js';
import { LINK_PRESETS, presetWith } from '../../../demo/live/presets.ts';
import { PERFECT_LINK as CLEAN, SimulatedLink } from '../../../demo/live/simulated-link.ts';

const PACKETS = 10_000;

/** Sends a packet every 20 ms and looks every 1 ms. Gives when each was sent and how long it took, in ms. */
function carry(conditions, { seed = 1, onTick } = {}) {
  const link = new SimulatedLink({ ...CLEAN, ...conditions }, seed);
  const arrivals = [];
  for (let ms = 0; ms < 20 * PACKETS + 2000; ms++) {
    onTick?.(link, ms);
    if (ms % 20 === 0 && ms < 20 * PACKETS) link.send(ms, ms / 1000);
    for (const sent of link.receive(ms / 1000)) arrivals.push({ sent, delay: ms - sent });
  }
  return { link, arrivals, delays: arrivals.map(({ delay }) => delay) };
}

test('a clean link delivers every packet at once', () => {
  expect(carry({}).delays).toEqual(Array(PACKETS).fill(0));
});

test('jitter spreads the delay evenly up to its limit', () => {
  const { delays } = carry({ jitter: 0.01 });
  for (let ms = 1; ms <= 10; ms++) expect(delays.filter((delay) => delay === ms).length / PACKETS).toBeCloseTo(0.1, 1);
  expect(Math.max(...delays)).toBe(10);
});

test('a stall holds packets for its length, delivers them together, and comes again 1 to 3 s later', () => {
  const delayed = carry({ stall: 0.2495 }).arrivals.filter(({ delay }) => delay > 0);
  const bursts = Map.groupBy(delayed, ({ sent, delay }) => sent + delay);
  const ends = [...bursts.keys()];
  expect(ends.length).toBeGreaterThan(70);
  for (const [i, end] of ends.slice(0, -1).entries()) {
    expect(bursts.get(end).map(({ delay }) => delay)).toEqual(Array.from({ length: 13 }, (_, k) => 250 - 20 * k));
    expect(ends[i + 1] - 250 - end).toBeGreaterThanOrEqual(999);
    expect(ends[i + 1] - 250 - end).toBeLessThanOrEqual(3020);
  }
});

test('the worst link keeps order, counts what it loses, and builds no backlog', () => {
  const { link, arrivals, delays } = carry({ jitter: 0.2, stall: 1, loss: 0.2 });
  const order = arrivals.map(({ sent }) => sent);
  expect(order).toEqual([...new Set(order)].sort((a, b) => a - b));
  expect(link.lost).toBe(PACKETS - arrivals.length);
  expect(link.lost / PACKETS).toBeCloseTo(0.2, 1);
  expect(Math.max(...delays)).toBeLessThanOrEqual(1001);
  expect(link.nextArrival).toBeUndefined();
});

test('the seed decides the outcome', () => {
  const outcome = (seed) => carry({ jitter: 0.05, stall: 0.3, loss: 0.05 }, { seed }).arrivals;
  expect(outcome(7)).toEqual(outcome(7));
  expect(outcome(7)).not.toEqual(outcome(8));
});

test('a link that is mended in mid-stream is soon clean', () => {
  const onTick = (link, ms) => {
    if (ms === 10_000) link.conditions = CLEAN;
  };
  const { arrivals } = carry({ jitter: 0.2, stall: 1, loss: 0.2 }, { onTick });
  expect(arrivals.filter(({ sent }) => sent > 11_000).map(({ delay }) => delay)).toEqual(Array(PACKETS - 551).fill(0));
});

test('nextArrival says when to look', () => {
  const link = new SimulatedLink({ ...CLEAN, jitter: 0.1 }, 1);
  link.send('packet', 5);
  expect(link.receive(link.nextArrival - 1e-6)).toEqual([]);
  expect(link.receive(link.nextArrival)).toEqual(['packet']);
});

/** What sets one link apart from another, from its arrivals in order. A stall is a wait of over 55 ms for a late packet. */
function characterOf(arrivals) {
  let [newest, overtaken, lastArrival] = [-1, 0, 0];
  const stalls = [];
  for (const { sent, delay } of arrivals) {
    if (sent < newest) overtaken++;
    else if (delay > 55 && sent + delay - lastArrival > 55) stalls.push({ sent, delay });
    newest = Math.max(newest, sent);
    lastArrival = sent + delay;
  }
  const order = arrivals.map(({ sent }) => sent).sort((a, b) => a - b);
  const runs = order.filter((sent, i) => i > 0 && sent - order[i - 1] > 20).length;
  const lost = PACKETS - arrivals.length;
  return { lost, burst: runs && lost / runs, overtaken, stalls };
}

test('a packet that is held back comes 30 ms late, after the next, and is counted', () => {
  const { link, arrivals, delays } = carry({ reorder: 0.1 });
  const held = delays.filter((delay) => delay > 0);
  expect(arrivals).toHaveLength(PACKETS);
  expect(held.length / PACKETS).toBeCloseTo(0.1, 1);
  expect(held.filter((delay) => delay !== 30 && delay !== 31)).toEqual([]);
  expect(link.reordered).toBe(characterOf(arrivals).overtaken);
  // One is not passed if the next is held too.
  expect(link.reordered / held.length).toBeCloseTo(0.9, 1);
});

test('jitter reorders packets only if they may overtake', () => {
  expect(carry({ jitter: 0.05 }).link.reordered).toBe(0);
  // Of two packets 20 ms apart, the second comes first with a probability of (30 / 50)² / 2.
  expect(carry({ jitter: 0.05, overtaking: true }).link.reordered / PACKETS).toBeCloseTo(0.18, 1);
});

test.each([
  [1, 1 / 0.8],
  [3, 3],
  [9, 9],
])('bursts of %d lose the same share of packets, in runs of %d', (burst, run) => {
  const character = characterOf(carry({ loss: 0.2, burst }).arrivals);
  expect(character.lost / PACKETS).toBeCloseTo(0.2, 1);
  expect(Math.abs(character.burst / run - 1)).toBeLessThan(0.15);
});

test.each([
  ['once', [3000, 53_000]],
  ['start', [0, 50_000]],
])('the stall pattern %s comes one time, and again when its length is changed', (stallPattern, times) => {
  const onTick = (link, ms) => {
    if (ms === 20_000) link.conditions = { ...link.conditions, jitter: 0.001 };
    if (ms === 50_000) link.conditions = { ...link.conditions, stall: 0.5 };
  };
  expect(characterOf(carry({ stall: 1.5, stallPattern }, { onTick }).arrivals).stalls).toEqual([
    { sent: times[0], delay: 1500 },
    { sent: times[1], delay: 500 },
  ]);
});

describe('the presets', () => {
  const traces = links(PACKETS * PACKET, 12345);

  test("have the names of the benchmark's links, and are known by their conditions", () => {
    expect(Object.values(LINK_PRESETS).map(presetWith)).toEqual(Object.keys(traces));
    expect(presetWith(CLEAN)).toBeUndefined();
  });

  test.each(Object.keys(traces))("%s has the character of the benchmark's", (name) => {
    const ours = characterOf(carry(LINK_PRESETS[name]).arrivals);
    const theirs = characterOf(
      traces[name].map(([time, i]) => ({ sent: 20 * i, delay: 1000 * (time - ((i + 1) * PACKET) / SENDER_SPEED) })),
    );
    // The benchmark's jitter has a long tail, which may pass for short stalls.
    const stalled = ({ stalls }) => stalls.map(({ delay }) => delay).filter((delay) => delay > 120);
    const measures = {
      lost: ({ lost }) => lost,
      burst: ({ burst }) => burst,
      overtaken: ({ overtaken }) => overtaken,
      stalls: (character) => stalled(character).length,
      longest: (character) => Math.max(0, ...stalled(character)),
    };
    for (const [what, measure] of Object.entries(measures))
      expect(Math.abs(measure(ours) - measure(theirs)), what).toBeLessThanOrEqual(0.4 * measure(theirs));
  });
});
