// A round trip's delay is heard, so a preset takes a route with less of it where that costs little.
import { designRoundTrip } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { PROMISES } from '../support/quality.js';

// The last column is the first release's latency.
test.each([
  ['fast', 44100, 32000, 0.0018],
  ['medium', 44100, 16000, 0.00601],
  ['medium', 44100, 32000, 0.00279],
  ['medium', 48000, 8000, 0.01221],
])('%s, from %d to %d Hz and back, is as quick as in the first release', (quality, contextRate, rate, released) => {
  const { latency, inward, outward } = designRoundTrip({ contextRate, rate, quality });
  expect(latency).toBeLessThanOrEqual(released);
  for (const plan of [inward, outward]) {
    expect(plan.achieved.attenuation).toBeGreaterThanOrEqual(PROMISES[quality].attenuation);
  }
});

test('the flat default, from 44100 to 8000 Hz and back, takes what the upgrade page says', () => {
  expect(designRoundTrip({ contextRate: 44100, rate: 8000, minLatency: 0.02 }).latency).toBeLessThan(0.0221);
});
