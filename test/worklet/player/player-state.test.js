// The arrows that worklet/player/player-state.ts draws, each judged by what is heard.
import { describe, expect, test } from 'vitest';
import { concat, distance, peak } from '../../support/signals.js';
import * as simulation from '../../support/simulation.js';

/** With no start margin, a transition follows its cause at once. */
const simulatePlayer = (options) => simulation.simulatePlayer({ isOffline: true, ...options });

/** A quantum this short lets a test act within a fade, which is 240 frames. */
const QUANTUM = 16;
const steady = (seconds) => new Float32Array(Math.round(48000 * seconds)).fill(0.5);
const stateOf = ({ playback }) => playback.renderer.state.current;
const framesHeard = (player) => player.take()[0].filter(Boolean).length;

/** A player that is sounding, with 0.1 s written. */
function playing(options) {
  const player = simulatePlayer({ inputRate: 48000, quantum: QUANTUM, prebuffer: 0.1, ...options });
  player.write(steady(0.1));
  player.run(0.02);
  expect(stateOf(player)).toEqual({ name: 'playing' });
  return player;
}

function runUntilFading(player) {
  while (stateOf(player).name === 'playing') player.run(QUANTUM / 48000);
}

/** No step after the onset is more than a fade's. */
function expectSmooth(heard) {
  expect(distance(heard.subarray(500), concat([heard.subarray(501), [heard.at(-1)]]))).toBeLessThan(0.007);
}

test('waiting: it starts once the prebuffer is met, and a pause meanwhile keeps that wait', () => {
  const player = simulatePlayer({ inputRate: 48000, prebuffer: 0.1 });
  player.write(steady(0.05));
  player.playback.paused = true;
  expect(stateOf(player)).toEqual({ name: 'paused', startCondition: 'prebuffer' });
  player.playback.paused = false;
  player.run(0.1);
  expect([stateOf(player), framesHeard(player)]).toEqual([{ name: 'waiting', startCondition: 'prebuffer' }, 0]);
  player.write(steady(0.05));
  player.run(0.04);
  expect(framesHeard(player)).toBe(1920);
});

test.each([
  ['its last track ends', (player) => player.end(), 4800],
  ['it is stopped', (player) => player.interrupt(), 960 + 120],
])('playing: it waits for the prebuffer again when %s', (_, act, frames) => {
  const player = playing();
  act(player);
  player.run(0.2);
  expect([stateOf(player), framesHeard(player)]).toEqual([{ name: 'waiting', startCondition: 'prebuffer' }, frames]);
});

describe('a pause', () => {
  test('fades out, and resumes with no prebuffer and no frame lost', () => {
    const player = playing();
    player.playback.paused = true;
    expect(stateOf(player)).toEqual({ name: 'fading', cause: 'pause', next: 'paused' });
    player.run(0.1);
    expect([stateOf(player), framesHeard(player)]).toEqual([{ name: 'paused', startCondition: 'audio' }, 960 + 240]);
    player.playback.paused = false;
    player.run(0.2);
    expect(framesHeard(player)).toBe(4800 - 960 - 240);
  });

  test('that is resumed during its fade turns back, with no silence', () => {
    const player = playing();
    player.playback.paused = true;
    player.run(0.002);
    player.playback.paused = false;
    expect(stateOf(player)).toEqual({ name: 'playing' });
    player.run(0.02);
    const [heard] = player.take();
    expect(Math.min(...heard)).toBeGreaterThan(0.3);
    expectSmooth(heard);
  });

  test('outlasts a stop during its fade', () => {
    const player = playing();
    player.playback.paused = true;
    player.run(0.002);
    player.interrupt();
    player.write(steady(0.2));
    player.run(0.1);
    expect(stateOf(player)).toEqual({ name: 'paused', startCondition: 'prebuffer' });
    expect(framesHeard(player)).toBe(960 + 96 + 120);
  });
});

describe("an underrun's fade", () => {
  test('loses no frame, is counted, and leads to the prebuffer', () => {
    const player = playing();
    runUntilFading(player);
    expect(stateOf(player)).toEqual({ name: 'fading', cause: 'underrun', next: 'waiting' });
    player.run(0.1);
    expect([stateOf(player), player.events]).toEqual([{ name: 'waiting', startCondition: 'prebuffer' }, ['underrun']]);
    expect(framesHeard(player)).toBe(4800);
  });

  test('goes on through a pause and is counted; after resume, the prebuffer is still awaited', () => {
    const player = playing();
    runUntilFading(player);
    player.playback.paused = true;
    expect(stateOf(player)).toEqual({ name: 'fading', cause: 'underrun', next: 'paused' });
    player.write(steady(0.05));
    player.run(0.1);
    expect([stateOf(player), player.events]).toEqual([{ name: 'paused', startCondition: 'prebuffer' }, ['underrun']]);
    player.playback.paused = false;
    player.run(0.1);
    const [heard] = player.take();
    expectSmooth(heard);
    expect(heard.filter(Boolean).length).toBe(4800);
    player.write(steady(0.05));
    player.run(0.2);
    expect(framesHeard(player)).toBe(4800);
  });

  test('goes on through a pause and a resume too', () => {
    const player = playing();
    runUntilFading(player);
    player.playback.paused = true;
    player.playback.paused = false;
    expect(stateOf(player)).toEqual({ name: 'fading', cause: 'underrun', next: 'waiting' });
    player.run(0.1);
    expect([framesHeard(player), player.events]).toEqual([4800, ['underrun']]);
  });
});

describe('a refill', () => {
  const live = () => playing({ prebuffer: 0, targetLatency: 0.1, maxWait: 9 });

  test('fades out, and waits for the higher target, through a pause too', () => {
    const player = live();
    player.playback.setTargetLatency(0.5);
    expect(stateOf(player)).toEqual({ name: 'fading', cause: 'refill', next: 'waiting' });
    player.playback.paused = true;
    player.run(0.02);
    expect(stateOf(player)).toEqual({ name: 'paused', startCondition: 'target' });
    player.playback.paused = false;
    player.take();
    for (let i = 0; i < 30; i++) {
      player.write(steady(0.02));
      player.run(0.02);
      expect(peak(player.take()[0]) > 0, `after ${i + 1} packets`).toBe(i >= 20);
    }
    expect(player.events).toEqual([]);
  });

  test('that is cancelled during its fade turns back, with no silence', () => {
    const player = live();
    player.playback.setTargetLatency(0.5);
    player.run(0.002);
    player.playback.setTargetLatency(0.08);
    expect(stateOf(player)).toEqual({ name: 'playing' });
    player.run(0.02);
    expect(Math.min(...player.take()[0].subarray(500))).toBeGreaterThan(0.3);
  });
});
