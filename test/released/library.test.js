// The library against what each release saved.
import { loadPlan, Resampler, savePlan } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { findReleasesWith, floatsOf, readReleased } from '../support/released.js';
import { distance } from '../support/signals.js';
import { inChunks, KERNELS } from '../support/streams.js';

const PLANS = findReleasesWith('outputs.json').flatMap((release) => {
  const { input, outputs } = JSON.parse(readReleased('outputs.json', release));
  return Object.entries(outputs).map(([name, pinned]) => ({ release, name, input, ...pinned }));
});

/** A few float32 roundings of a signal under 1: a kernel may change the order of its sums. */
const ROUNDING = 5e-7;

describe.each(PLANS)('the plan $name, saved by $release,', ({ release, name, input, frames, setSpeed, output }) => {
  const saved = readReleased(`plans/${name}.json`, release);

  test.each(KERNELS)('gives its output on the %s kernel', (kernel) => {
    const resampler = new Resampler({ plan: loadPlan(saved), kernel });
    if (setSpeed) resampler.setSpeed(...setSpeed);
    const [actual] = inChunks(resampler, [floatsOf(input).subarray(0, frames)], [128]);
    expect(distance(actual, floatsOf(output))).toBeLessThan(ROUNDING);
  });

  test('opens whole', () => {
    // The cost model and the format's version may move on.
    const kept = (key, value) => (key === 'cyclesPerSecond' || key === 'version' ? undefined : value);
    const [opened, expected] = [JSON.parse(savePlan(loadPlan(saved))), JSON.parse(saved, kept)];
    // An FFT stage with no hop keeps its filter, and reports the polyphase stage that runs it, with no more latency.
    for (const [i, stage] of expected.stages.entries()) {
      if (stage.structure !== 'fft' || stage.hop) continue;
      expect(opened.latency).toBeLessThanOrEqual(JSON.parse(saved).latency);
      Object.assign(stage, { structure: 'polyphase', block: stage.precise ? opened.stages[i].block : 1 });
      for (const cost of ['latency', 'multipliesPerSecond', 'tableBytes'])
        stage[cost] = expected[cost] = expect.any(Number);
    }
    expect(opened).toMatchObject(expected);
  });
});
