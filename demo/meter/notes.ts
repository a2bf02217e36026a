// Sentences on what was odd about a file, or limits a figure.
import { isDrifting, type Located, slipOf } from './locate.ts';
import type { Figures } from './measurement.ts';
import { LEVEL, MARKS, SWEEPS, sweepSpeed } from './probe.ts';
import type { SweepFrames } from './sweep-frames.ts';

/** `bySweeps` is whether the response came from the sweeps, and not from the impulses. */
export function notesOf(
  probe: Located,
  { clicks }: SweepFrames,
  { bits, floor, limited, clipped }: Figures,
  bySweeps: boolean,
): string[] {
  const depthOf = (count: number): string => (count === 32 ? 'float' : `${count}-bit`);
  const source = probe.label.bits < bits ? `${depthOf(probe.label.bits)} probe` : `${depthOf(bits)} file`;
  const clickTimes = clicks.flatMap((frequency, sweep) =>
    frequency === undefined
      ? []
      : (SWEEPS.at[sweep] + probe.delays[0] + frequency / sweepSpeed(probe.label.rate)).toFixed(2),
  );
  const parts = (1e6 * slipOf(probe, 0, 3)) / probe.rate / (MARKS.at[3] - MARKS.at[0]);
  const notes: [boolean, string][] = [
    [
      limited.includes('rejection'),
      `A ${source} cannot show more than ${floor.toFixed(0)} dB of rejection, so the converter may be better than it looks.${Math.min(bits, probe.label.bits) < 32 ? ' Use float throughout to see more.' : ''}`,
    ],
    [
      clipped && Math.abs(probe.gain) * LEVEL > 0.99,
      'The gain is so high that even the tones are clipped, so the other figures measure that. Turn it down.',
    ],
    [clickTimes.length > 0, `It has a click at ${clickTimes.join(' and ')} s, which is left out of the rejection.`],
    [
      isDrifting(probe),
      `Its ratio is off by ${Number(Math.abs(parts).toPrecision(2))} parts in a million, so it could not be checked for a lossy codec.`,
    ],
    [
      !bySweeps,
      'It gains or loses frames, or clicks, during the sweeps. So the passband, ripple and echo come from the impulses, which are less exact, and the tones nearest to the Nyquist frequency may be missed.',
    ],
  ];
  return notes.flatMap(([holds, note]) => (holds ? note : []));
}
