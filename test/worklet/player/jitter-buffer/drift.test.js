// Live mode follows a sender whose clock is a little off.
import { expect, test } from 'vitest';
import { sender } from '../../../support/live-sender.js';
import { fitTone } from '../../../support/signals.js';
import { simulatePlayer } from '../../../support/simulation.js';

const SETTLING = 30;

test.each([
  [60, 200, 0.1],
  [30, -1000, 0.1],
  [30, 0, 0.1],
  [50, 300, 'auto'],
])(
  'a tone in %d Hz bursts at %d ppm keeps its pitch within half a cent once settled',
  (packets, ppm, targetLatency) => {
    const player = simulatePlayer({ inputRate: 44100, targetLatency });
    const send = sender(player, { ppm, packets });
    player.run(SETTLING, send, false);
    player.run(30, send);
    const [heard] = player.take();
    const frequency = 400 * (1 + ppm / 1e6);
    const phaseAt = (n) => fitTone(heard, frequency, 48000, n, n + 480).phase;
    for (let n = 0; n + 3000 < heard.length; n += 2400) {
      const offset = Math.asin(Math.sin(phaseAt(n + 2400) - phaseAt(n))) / (2 * Math.PI * 0.05);
      expect(Math.abs(1200 * Math.log2(1 + offset / frequency))).toBeLessThan(0.5);
    }
  },
);
