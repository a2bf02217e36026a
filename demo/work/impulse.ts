// The Design view's three pictures of a plan's impulse response: as it is, in decibels, and as a pulse's echoes.
import type { Plan } from 'polyphase-resampler';
import { planImpulseResponse } from 'polyphase-resampler/design';

/** One line of a plot, in the units of that plot's axes. */
export interface Trace {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

type Response = ReturnType<typeof planImpulseResponse>;

/** A longer impulse response is thinned to this many points, to keep drawing quick. */
const MAX_IMPULSE_POINTS = 8000;
/** Points in the pulse's trace: a few for each pixel. */
const PULSE_POINTS = 1501;
/** A Gaussian is 183 dB down at this many standard deviations, in time and in frequency alike. */
const PULSE_DEVIATIONS = 6.5;

const inMilliseconds = (seconds: number[]): Float64Array => Float64Array.from(seconds, (time) => 1000 * time);

function belowPeak(amplitudes: number[]): Float64Array {
  const peak = amplitudes.reduce((a, b) => Math.max(a, b));
  return Float64Array.from(amplitudes, (amplitude) => 20 * Math.log10(amplitude / peak));
}

function linearTrace({ times, values }: Response, period: number): Trace {
  const stride = Math.ceil(times.length / MAX_IMPULSE_POINTS);
  const thinned = (all: Float64Array): Float64Array => all.filter((_, n) => n % stride === 0);
  const peak = values.reduce((a, b) => Math.max(a, b));
  // A zero is added at each end, so that even a response of one tap is drawn as a pulse.
  return {
    x: inMilliseconds([times[0] - period, ...thinned(times), times[times.length - 1] + period]),
    y: Float64Array.of(0, ...thinned(values), 0).map((value) => value / peak),
  };
}

/** The highest point in each `step` seconds, so that the zeros between lobes do not fill the plot. */
function decibelTrace({ times, values }: Response, period: number, step: number): Trace {
  const stride = Math.ceil(step / period);
  const x = [times[0] - period];
  const y = [0];
  for (let from = 0; from < values.length; from += stride) {
    const sizes = values.subarray(from, from + stride).map(Math.abs);
    const peak = sizes.reduce((a, b) => Math.max(a, b));
    x.push(times[from + sizes.indexOf(peak)]);
    y.push(peak);
  }
  return { x: inMilliseconds([...x, times[times.length - 1] + period]), y: belowPeak([...y, 0]) };
}

/**
 * The envelope of the response to a Gaussian pulse that lies wholly in the flat band. Such a pulse does not excite the
 * ringing at the cutoff, so all that stands beside it is echo.
 */
function pulseTrace({ times, values }: Response, period: number, { band, quality }: Plan, nyquist: number): Trace {
  const { passband } = quality;
  const flat = Math.max(passband / 2, 2 * passband - 1, passband - 0.07) * nyquist;
  const [centre, halfWidth] = band ? [(band + 0.5) * nyquist, flat / 2] : [0, flat];
  const deviation = PULSE_DEVIATIONS / (2 * Math.PI * halfWidth);
  const reach = PULSE_DEVIATIONS * deviation;
  const duration = times[times.length - 1] - times[0] + 2 * reach;
  const x = Array.from({ length: PULSE_POINTS }, (_, i) => times[0] - reach + (duration * i) / (PULSE_POINTS - 1));
  const envelope = x.map((time) => {
    let [re, im] = [0, 0];
    const first = Math.max(0, Math.ceil((time - reach - times[0]) / period));
    for (let n = first; n < times.length && times[n] < time + reach; n++) {
      const term = values[n] * Math.exp(-0.5 * ((times[n] - time) / deviation) ** 2);
      re += term * Math.cos(2 * Math.PI * centre * times[n]);
      im += term * Math.sin(2 * Math.PI * centre * times[n]);
    }
    return Math.hypot(re, im);
  });
  return { x: inMilliseconds(x), y: belowPeak(envelope) };
}

export function impulseTraces(plan: Plan): Record<'impulse' | 'impulseDecibels' | 'echo', Trace[]> {
  const response = planImpulseResponse(plan);
  const period = response.times[1] - response.times[0] || 1 / plan.inputRate;
  const lowerRate = Math.min(plan.inputRate, plan.outputRate);
  return {
    impulse: [linearTrace(response, period)],
    impulseDecibels: [decibelTrace(response, period, 1 / lowerRate)],
    echo: [pulseTrace(response, period, plan, lowerRate / 2)],
  };
}
