import { design, resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { preparePlan } from '../../../src/plan/prepare.ts';
import { createCapturer, kernel, prepared } from '../../support/prepared.js';
import { concat, distance, noise, tone } from '../../support/signals.js';
import { cut } from '../../support/streams.js';

const plan = design({ inputRate: 48000, outputRate: 16000 });

/** `onQuantum` may change a quantum, or act before it. */
function runCapture(planes, { quantum = 128, onQuantum = (input) => input, ...settings } = {}) {
  const chunks = [];
  const capturer = createCapturer(
    { plan: preparePlan(plan), kernel, channels: 1, format: 'f32', chunkFrames: 320, ...settings },
    (chunk) => chunks.push(chunk),
  );
  for (const [from, to] of cut(planes[0].length, [quantum])) {
    capturer.processQuantum(
      onQuantum(
        planes.map((plane) => plane.subarray(from, to)),
        from,
        capturer,
      ),
      to - from,
    );
  }
  capturer.end();
  return chunks;
}

test.each([1, 100, 256, 4096])('a quantum of %d gives fixed chunks of what resample() gives', (quantum) => {
  const input = noise(10000);
  const chunks = runCapture([input], { quantum });
  expect(chunks.map(({ length }) => length)).toEqual([...Array(10).fill(320), 134]);
  expect(distance(concat(chunks), resample(input, { plan }))).toBe(0);
});

test('a voice on the last channel alone survives a mix, and can be picked', () => {
  const voice = noise(5000);
  const silence = new Float32Array(5000);
  const expected = resample(voice, { plan });
  expect(
    distance(
      concat(runCapture([silence, voice])),
      expected.map((value) => value / 2),
    ),
  ).toBe(0);
  expect(
    distance(
      concat(runCapture([silence, silence, voice])),
      expected.map((value) => value / 3),
    ),
  ).toBeLessThan(1e-7);
  expect(distance(concat(runCapture([silence, voice], { channel: 1 })), expected)).toBe(0);
  expect(concat(runCapture([voice], { channel: 1 })).some(Boolean)).toBe(false);
});

test('ten quanta with no source are silence, and the timeline holds', () => {
  const input = noise(6400);
  const chunks = runCapture([input], {
    onQuantum: (quantum, startFrame) => (startFrame >= 1280 && startFrame < 2560 ? [] : quantum),
  });
  expect(distance(concat(chunks), resample(input.slice().fill(0, 1280, 2560), { plan }))).toBe(0);
});

test('a new filter is not heard until its history is full', () => {
  // The two filters give the same samples, so any difference is the new one starting up. Noise shows it best.
  const input = noise(12800);
  const best = design({ inputRate: 48000, outputRate: 16000, quality: 'best' });
  const onQuantum = (quantum, startFrame, capturer) => {
    if (startFrame === 6400) capturer.setPlan(preparePlan(best));
    return quantum;
  };
  expect(
    distance(concat(runCapture([input], { plan: preparePlan(best), onQuantum })), resample(input, { plan: best })),
  ).toBe(0);
});

test('filters crossfade with no frame lost, even when the capture ends in mid-fade', () => {
  const changes = {
    6400: { quality: 'best' },
    12800: { method: 'lagrange' },
    19200: { structure: 'fft' },
    25600: { quality: 'fast' },
  };
  const onQuantum = (quantum, startFrame, capturer) => {
    if (changes[startFrame])
      capturer.setPlan(prepared({ inputRate: 48000, outputRate: 16000, ...changes[startFrame] }));
    return quantum;
  };
  const output = concat(runCapture([tone(300, 48000, 26112)], { onQuantum }));
  expect(output.length).toBe(8704);
  expect(distance(output.subarray(100, -100), tone(300, 16000, 8704).subarray(100, -100))).toBeLessThan(2e-4);
});
