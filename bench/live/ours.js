// Our player in a 48 kHz context, on a simulated clock.
import { resample } from 'polyphase-resampler';
import { simulatePlayer } from '../../test/support/simulation.js';
import { PACKET } from './links.js';
import { RATE } from './speech.js';

/** Plays 16-bit samples over a trace, and gives what was heard on the same scale and at the same rate. */
export function playOurs(samples, trace, seconds) {
  const player = simulatePlayer({ inputRate: RATE, targetLatency: 'auto', conceal: true });
  const frames = PACKET * RATE;
  const floats = Float32Array.from(samples).map((sample) => sample / 32768);
  const positions = [];
  let next = 0;
  player.run(seconds, (now) => {
    for (; next < trace.length && trace[next][0] <= now; next++) {
      const [, index] = trace[next];
      player.timestamp = index * PACKET;
      player.write(floats.subarray(index * frames, (index + 1) * frames));
    }
    const [track] = player.playback.queue.segments;
    if (track?.hasStarted) positions.push([now, track.time]);
  });
  const heard = resample(player.take()[0], { inputRate: 48000, outputRate: RATE });
  return { played: heard.map((sample) => 32768 * sample), positions };
}
