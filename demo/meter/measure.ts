// Measures a converter by what it made of the probe. Errors are clauses that follow "Could not measure NAME: ".

import type { Clip } from '../files/clip.ts';
import { checkGaps, checkNumbers } from './damage.ts';
import { decibels, forgetTransforms } from './dsp.ts';
import { floorOf } from './floor.ts';
import { readImpulses } from './impulses.ts';
import { isClipped, isLossy } from './linearity.ts';
import { type Located, locate, lowerNyquistOf, slipOf, tonePowerOf } from './locate.ts';
import { type Figures, type Measurement, NEAR_FLOOR } from './measurement.ts';
import { notesOf } from './notes.ts';
import { phaseOf } from './phase.ts';
import { MIN_OUTPUT_RATE } from './probe.ts';
import { BEYOND, nearWidthOf, stopbandOf, worstInBand, worstOfSweeps } from './rejection.ts';
import { advanced, echoOf, passbandOf, phasesOf, pulseDelay } from './response.ts';
import { ECHO_SECONDS, followSweeps } from './sweep-frames.ts';
import { sweepResponse } from './sweep-response.ts';
import { readTones } from './tones.ts';
import { groupDelayTrace, responseTrace } from './traces.ts';

/** A pulse from the sweeps shows echoes so many dB below the floor. One from the impulses shows them only so far above it. */
const ECHO_BELOW_FLOOR = { sweeps: 25, impulses: -45 };

function measureLocated(located: Located, onProgress: (done: number) => void): Measurement {
  const nyquist = lowerNyquistOf(located);
  const { rate, label } = located;
  checkGaps(located);
  const noise = floorOf(located);
  if (isLossy(located, noise))
    throw new Error(
      'it has been through a lossy codec, or something else that is not linear, such as a limiter. Save the converter’s own output as WAV or FLAC',
    );
  const impulses = readImpulses(located);
  // The marks' gain is good enough for the short spectra, and their powers are corrected below.
  const frames = followSweeps(located, (done) => onProgress(0.1 + 0.5 * done));
  const swept = sweepResponse(located, frames, [0, Math.min((1 + BEYOND) * nyquist, label.rate / 2)]);
  onProgress(0.8);
  const delay = swept ? pulseDelay(swept, nyquist) : impulses.delay;
  const response = swept ? advanced(swept, delay) : impulses.response;
  const { gain, passband, ripple } = passbandOf(response, nyquist);
  const probe = { ...located, gain: Math.sign(located.gain) * 10 ** (gain / 20) };
  const correction = (located.gain / probe.gain) ** 2;
  const corrected = {
    ...frames,
    unwanted: frames.unwanted.map((power) => power * correction),
    unwantedInBand: frames.unwantedInBand.map((power) => power * correction),
  };

  // A click further out must not hide the part that matters.
  const stopband =
    stopbandOf(probe, frames, BEYOND * nyquist, swept) ??
    stopbandOf(probe, frames, Math.min(nearWidthOf(probe), BEYOND * nyquist));
  const tones = readTones(probe);
  const floorPower = (2 * noise.noise) / tonePowerOf(probe);
  const floor = -decibels(floorPower);
  const rejection = -decibels(Math.max(worstOfSweeps(probe, corrected, stopband, floorPower), tones.unwanted));
  const inBand = worstInBand(probe, corrected, stopband, floorPower);
  // A true echo is in both. Noise in the one, and in the other an image that passes for an echo, are not.
  const echo = Math.min(...[response, impulses.response].map((each) => echoOf(each, nyquist, ECHO_SECONDS)));
  const echoFloor = -floor - ECHO_BELOW_FLOOR[swept ? 'sweeps' : 'impulses'];
  const phases = phasesOf(response, nyquist);

  const figures: Figures = {
    inputRate: label.rate,
    outputRate: rate,
    gain,
    inverted: probe.gain < 0,
    delay: probe.delays[0] + delay,
    passband,
    ripple,
    rejection,
    rejectionInBand: Math.max(rejection, -decibels(inBand)),
    echo,
    phase: phaseOf(phases, impulses, noise.noise),
    lengthError: slipOf(probe, 0, 3),
    clipped: isClipped(probe, noise),
    floor,
    bits: noise.bits,
    limited: [
      ...(rejection > floor - NEAR_FLOOR ? (['rejection'] as const) : []),
      ...(echo < echoFloor ? (['echo'] as const) : []),
    ],
  };
  const plots = {
    sweep: frames.picture,
    response: responseTrace(response, stopband, nyquist, probe.gain),
    impulse: impulses.trace,
    impulseDecibels: impulses.envelope,
    groupDelay: groupDelayTrace(phases, response.step),
    tone: tones.one,
    twoTones: tones.two,
  };
  return { figures, notes: notesOf(probe, frames, figures, swept !== undefined), plots };
}

/** Of several channels, it measures the first that is not silent. */
export function measure({ sampleRate, channels }: Clip, onProgress: (done: number) => void = () => {}): Measurement {
  if (sampleRate < MIN_OUTPUT_RATE)
    throw new Error(`its rate is ${sampleRate} Hz, and the meter needs ${MIN_OUTPUT_RATE} Hz or more`);
  const channel = Math.max(
    0,
    channels.findIndex((samples) => samples.some((value) => Math.abs(value) > 1e-3)),
  );
  const sound = { rate: sampleRate, samples: channels[channel] };
  checkNumbers(sound);
  try {
    const found = measureLocated(locate(sound), onProgress);
    const notes =
      channels.length > 1 ? [`Of its ${channels.length} channels, only number ${channel + 1} is measured.`] : [];
    return { ...found, notes: [...found.notes, ...notes] };
  } finally {
    forgetTransforms();
  }
}
