// Plots of samples for the tutorial, each computed by the library.
import { design, resample } from 'polyphase-resampler';
import { customPlan, frequencyResponse, polyphaseBranches, windowedLowPass } from 'polyphase-resampler/design';
import { axes, BLUE, COLOURS, dot, figure, GREY, legend, ORANGE, text, tint } from './svg.js';

const cosine = (hertz, rate, frames) =>
  Float32Array.from({ length: frames }, (_, n) => Math.cos((2 * Math.PI * hertz * n) / rate));

/** `[milliseconds, value]` for each sample. */
const overTime = (samples, rate) => Array.from(samples, (value, n) => [(1000 * n) / rate, value]);

/** Every sixth sample of a 7 kHz tone at 48 kHz lies on a 1 kHz tone. */
export function alias() {
  const plot = axes({ height: 150 }, { from: 0, to: 2, step: 0.25, label: 'Time, ms' }, { from: -1, to: 1, step: 1 });
  const smooth = (hertz) => overTime(cosine(hertz, 240000, 481), 240000);
  const kept = resample(cosine(7000, 48000, 97), { inputRate: 48000, outputRate: 8000, method: 'hold' });
  return figure('A 7 kHz tone sampled at 8 kHz looks like 1 kHz', 232, [
    plot.grid,
    legend(['7 kHz, the tone', '1 kHz, its alias']),
    text(696, 22, '● samples at 8 kHz', { anchor: 'end' }),
    plot.curve(smooth(7000), BLUE),
    plot.curve(smooth(1000), ORANGE),
    overTime(kept, 8000).map(([ms, value]) => dot(plot.across(ms), plot.up(value), undefined, 4.5)),
  ]);
}

/** `[kHz, dB]` up to half the rate, through a Kaiser window. A full-scale tone reads 0 dB. */
function spectrum(samples, rate) {
  // A low-pass with a cutoff this near zero has the shape of the bare window.
  const window = windowedLowPass({ taps: samples.length, cutoff: 1e-6, window: 'kaiser', beta: 14 });
  const scale = 2 / window.reduce((sum, weight) => sum + weight);
  const windowed = window.map((weight, n) => scale * weight * samples[n]);
  const { frequencies, magnitude } = frequencyResponse(windowed, { points: rate / 200 + 1 });
  return Array.from(frequencies, (cycles, i) => [(cycles * rate) / 1000, Math.min(0, 20 * Math.log10(magnitude[i]))]);
}

/** A 3 kHz tone from 16 to 24 kHz: its samples and its spectrum after each of the three steps. */
export function steps() {
  const plan = design({ inputRate: 16000, outputRate: 24000, stages: 'single' });
  const [{ up, coefficients: lowPass }] = plan.stages;
  const input = cosine(3000, 16000, 1600);
  const raised = (coefficients) =>
    resample(input, { plan: customPlan({ inputRate: 16000, outputRate: 48000, stages: [{ up, coefficients }] }) });
  const rows = [
    ['Input, 16 kHz', input, 16000],
    ['1. Zero-stuffed, 48 kHz', raised(Float64Array.of(1)), 48000],
    ['2. Filtered, 48 kHz', raised(lowPass), 48000],
    ['3. Every other sample discarded, 24 kHz', resample(input, { plan }), 24000],
  ];
  const shapes = rows.map(([name, samples, rate], row) => {
    const top = 34 + 122 * row;
    const [timeLabel, frequencyLabel] = row === rows.length - 1 ? ['Time, ms', 'Frequency, kHz'] : [];
    const time = { from: 0, to: 0.75, step: 0.25, label: timeLabel };
    const frequency = { from: 0, to: 24, step: 4, label: frequencyLabel };
    const wave = axes({ left: 24, top, width: 320, height: 70 }, time, { from: -1.1, to: 1.1 });
    const tones = axes({ left: 416, top, width: 284, height: 70 }, frequency, {
      from: -80,
      to: 0,
      step: 40,
      label: 'dB',
    });
    // 20 ms from the middle of the clip, clear of the filter's ringing at each end.
    const middle = samples.subarray(0.04 * rate, 0.06 * rate + 1);
    const nyquist = tones.across(rate / 2000);
    const beyond = tones.across(frequency.to) - nyquist;
    return [
      text(24, top - 12, name, { anchor: 'start', bold: true }),
      wave.grid,
      wave.baseline,
      wave.stems(overTime(middle.subarray(0, 0.00075 * rate + 1), rate), BLUE),
      tones.grid,
      beyond ? [tint(nyquist, top, beyond, 70, GREY), text(nyquist + beyond / 2, top + 24, 'past Nyquist')] : [],
      tones.curve(spectrum(middle, rate), BLUE),
      row === 1 ? [13, 19].map((kHz) => text(tones.across(kHz), top - 4, 'image', { colour: ORANGE })) : [],
    ];
  });
  return figure('Zero-stuff, filter, discard', 516, shapes);
}

/** The tutorial's filter, with its taps dealt out to three branches. */
export function branches() {
  const [{ up, coefficients }] = design({ inputRate: 16000, outputRate: 24000, method: 'lagrange' }).stages;
  const plot = axes(
    { height: 170 },
    { from: -1, to: coefficients.length, label: 'Tap k' },
    { from: -0.25, to: 1.15, label: 'h[k] × 81' },
  );
  const shapes = polyphaseBranches(coefficients, up).map((taps, branch) => {
    const points = Array.from(taps, (tap, n) => [n * up + branch, tap]).filter(([k]) => k < coefficients.length);
    const colour = COLOURS[branch];
    return [
      plot.stems(points, colour),
      points.map(([k, tap]) => [
        text(plot.across(k), plot.up(Math.max(0, tap)) - 9, Math.round(81 * tap), { colour, bold: true }),
        text(plot.across(k), 222, k),
      ]),
    ];
  });
  const names = shapes.map((_, branch) => `Branch ${branch}`);
  return figure('A filter and its branches', 252, [plot.grid, plot.baseline, legend(names), shapes]);
}
