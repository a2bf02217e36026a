// What the lite entry has, and what it says of the rest.
import * as main from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import { expect, test } from 'vitest';
import { DESIGN_KEYS } from '../../src/design/options.ts';
import { LIVE_KEYS } from '../../src/nodes/player/main-player.ts';
import { FakeContext, settled } from '../support/fake-audio.js';

const RATES = { inputRate: 48000, outputRate: 16000 };
const NAMES_MAIN = /is not in the lite entry; import from 'polyphase-resampler' instead/;

const CALLS = {
  resample: (options) => lite.resample(new Float32Array(9), { ...RATES, ...options }),
  Resampler: (options) => new lite.Resampler({ ...RATES, ...options }),
  PcmResampler: (options) => new lite.PcmResampler({ ...RATES, ...options }),
  ResampleStream: (options) => new lite.ResampleStream({ ...RATES, ...options }),
  createCaptureNode: (options) => settled(lite.createCaptureNode(new FakeContext(), { outputRate: 8000, ...options })),
  createPlayerNode: (options) => settled(lite.createPlayerNode(new FakeContext(), { ...options })),
};

test('it exports these, and the main entry has each', () => {
  const names = [...Object.keys(CALLS), 'encodeWav', 'openMicrophone'];
  expect(Object.keys(lite).sort()).toEqual(names.sort());
  expect(Object.keys(main)).toEqual(expect.arrayContaining(names));
});

test.each(Object.entries(CALLS))("%s names the main entry for each of that one's options", async (_, call) => {
  const keys = [...DESIGN_KEYS, ...LIVE_KEYS, 'plan'].filter((key) => !(key in RATES || key === 'quality'));
  const lacking = [
    { quality: 'best' },
    { quality: { passband: 0.9, attenuation: 90 } },
    ...keys.map((key) => ({ [key]: 1 })),
  ];
  for (const options of lacking) await expect(async () => call(options)).rejects.toThrow(NAMES_MAIN);
  await expect(async () => call({ qualty: 'high' })).rejects.toThrow(/Unknown key 'qualty'/);
  await expect(async () => call({ quality: 'good' })).rejects.toThrow(/one of 'fast', 'medium', 'high'; got 'good'/);
  await call({ method: undefined, plan: undefined });
});

test('openMicrophone does so before it asks for a device', async () => {
  await expect(lite.openMicrophone({ outputRate: 16000, phase: 'minimum' })).rejects.toThrow(NAMES_MAIN);
});

test.each([
  ['Resampler', ['setSpeed'], ['plan', 'speed']],
  ['PcmResampler', [], ['plan']],
  ['ResampleStream', [], ['plan']],
  ['createCaptureNode', ['setFilter', 'createPort'], []],
  ['createPlayerNode', ['setFilter', 'createPort'], ['targetLatency', 'drift', 'playbackRate']],
])("so do the members that %s's result lacks", async (name, methods, properties) => {
  const made = await CALLS[name]();
  for (const method of methods) expect(() => made[method]({})).toThrow(NAMES_MAIN);
  for (const property of properties) {
    expect(() => made[property]).toThrow(NAMES_MAIN);
    expect(() => Object.assign(made, { [property]: 1 })).toThrow(NAMES_MAIN);
  }
  expect(() => ({ ...made })).not.toThrow();
});
