// Puts the probe through made converters, and holds the meter's figures to their truth.
import { expect } from 'vitest';
import { measure } from '../../demo/meter/measure';
import { makeProbe } from '../../demo/meter/probe';
import { convert } from './made-converters.js';
import { errorsOf, TOLERANCES } from './made-truth.js';

const probes = new Map();

/** The probe's samples. Tests share them, so they must not be changed. */
export function probeAt(rate) {
  if (!probes.has(rate)) probes.set(rate, makeProbe(rate).channels[0]);
  return probes.get(rate);
}

export const outputOf = (converter) => convert(converter, probeAt(converter.inputRate));

export const measureSamples = (samples, sampleRate) => measure({ sampleRate, channels: [samples] });

/** The worst error of each figure that `expectTruth` has seen. */
export const worstErrors = {};

/** Measures a converter's output, checks every figure, and gives the measurement. */
export function expectTruth(output, truth) {
  const measurement = measureSamples(output, truth.outputRate);
  const { figures } = measurement;
  const { inputRate, outputRate, inverted, phase, clipped } = truth;
  expect(figures).toMatchObject({ inputRate, outputRate, inverted, phase, clipped });
  // JSON has null for NaN and Infinity.
  expect(JSON.stringify(figures)).not.toContain('null');
  for (const [name, error] of Object.entries(errorsOf(figures, truth))) {
    expect(error, `${name} is ${figures[name]}, and should be ${truth[name]}`).toBeLessThanOrEqual(TOLERANCES[name]);
    worstErrors[name] = Math.max(worstErrors[name] ?? 0, error);
  }
  return measurement;
}
