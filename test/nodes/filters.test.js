// When a node reads the options that choose its filter, and the order in which changes of filter act.
import { createCaptureNode, createPlayerNode, design } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { FakeContext, settled } from '../support/fake-audio.js';
import { peak, tone } from '../support/signals.js';

/** The first 0.2 s of a player, which `prepare` is given at once. */
async function render(options, prepare) {
  const context = new FakeContext();
  const creating = createPlayerNode(context, options);
  prepare.afterCall?.();
  const player = await settled(creating);
  prepare(player);
  await settled(player.sync());
  await context.run(0.2);
  return player.take()[0];
}

/** Whether a ramp at 8 kHz comes out in steps. */
async function shapeAfter(change) {
  const output = await render({ inputRate: 8000 }, (player) => {
    change(player);
    player.play(Float32Array.from({ length: 1600 }, (_, n) => n / 1600));
  });
  return new Set(output.subarray(4800, 4860)).size < 20 ? 'hold' : 'smooth';
}

test.each([
  { inputRate: 24000 },
  { inputRate: 44101, quality: 'best' },
  { inputRate: 96000 },
  { inputRate: 16000, mode: 'live' },
])('a change of preset keeps the level: %j', async (options) => {
  const output = await render(options, (player) => {
    player.setFilter({ quality: 'medium' });
    player.play(new Float32Array(0.15 * options.inputRate).fill(0.5));
  });
  expect(output[4000]).toBeCloseTo(0.5, 3);
});

test('audio that follows a change of filter has the new one, with no wait', async () => {
  expect(await shapeAfter((player) => player.setFilter({ method: 'hold' }))).toBe('hold');
});

test('a preset does not overtake an earlier filter', async () => {
  const shape = await shapeAfter((player) => {
    player.setFilter({ method: 'hold' });
    player.setFilter({ quality: 'fast' });
  });
  expect(shape).toBe('smooth');
});

test('a plan for another context does not change the rate of the next write', async () => {
  const output = await render({ inputRate: 24000 }, (player) => {
    player.setFilter({ plan: design({ inputRate: 8000, outputRate: 44100, method: 'linear' }) }).catch(() => {});
    player.write(new Float32Array(2400).fill(0.5));
    player.end();
  });
  expect(Math.abs(output.filter((sample) => sample > 0.25).length - 4800)).toBeLessThanOrEqual(2);
});

test('options, and an array among them, are read when the call is made', async () => {
  const context = new FakeContext();
  const [heard, spoken, stages] = [{ method: 'linear' }, { method: 'linear' }, [3, 2]];
  const making = [8000, 16000].flatMap((rate) => [
    createCaptureNode(context, Object.assign(heard, { outputRate: rate })),
    createPlayerNode(context, Object.assign(spoken, { inputRate: rate })),
  ]);
  making.push(createCaptureNode(context, { outputRate: 8000, stages }));
  stages.pop();
  const nodes = await settled(Promise.all(making));
  expect(nodes.map((node) => node.outputRate ?? node.inputRate)).toEqual([8000, 8000, 16000, 16000, 8000]);
});

test.each(['a new node', 'setFilter'])('so is an object within the options of %s', async (call) => {
  const quality = new (class {
    passband = 0.9;
    attenuation = 40;
  })();
  const spoil = () => Object.assign(quality, { passband: 0.2 });
  const play = (player) => {
    if (call === 'setFilter') player.setFilter({ quality });
    spoil();
    // Another rate than the player's, so that its filter is designed after the change.
    player.play(tone(3000, 8000, 1600), { inputRate: 8000 });
  };
  if (call === 'a new node') play.afterCall = spoil;
  const output = await render({ inputRate: 16000, ...(call === 'a new node' && { quality }) }, play);
  expect(peak(output.subarray(4800, 4900))).toBeCloseTo(1, 1);
});

test('disposing of a node rejects a change of filter that has not been answered', async () => {
  const player = await settled(createPlayerNode(new FakeContext(), { inputRate: 8000 }));
  const change = player.setFilter({ method: 'hold' });
  player.dispose();
  await expect(change).rejects.toMatchObject({ name: 'AbortError' });
});
