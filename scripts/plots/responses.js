// Plots of filters' responses, from the library's own analysis.
import { customPlan, design, planImpulseResponse, planResponse } from 'polyphase-resampler/design';
import { axes, BLUE, chart, figure, GREEN, GREY, ORANGE, text, tint } from './svg.js';

const CD_TO_48K = { inputRate: 44100, outputRate: 48000, stages: 'single' };
const GAIN = { from: -160, to: 0, step: 20, label: 'Gain, dB' };

const kilohertz = (from, to, step) => ({ from, to, step, label: 'Frequency, kHz' });
const each = (names, curve) => Object.fromEntries(names.map((name) => [name, curve(name)]));

/** Gain in dB against kHz. Each point is the highest of ten, so that the line follows the tops of the lobes. */
function magnitude(plan, { from, to }) {
  const response = planResponse(plan, { from: from * 1000, to: to * 1000, points: 2001 });
  return Array.from({ length: 201 }, (_, i) => [
    response.frequencies[10 * i] / 1000,
    20 * Math.log10(Math.max(...response.magnitude.subarray(10 * i, 10 * i + 10))),
  ]);
}

export function presets() {
  const band = kilohertz(16, 26, 1);
  const curve = (quality) => magnitude(design({ ...CD_TO_48K, quality }), band);
  return chart(band, GAIN, each(['fast', 'medium', 'high', 'best'], curve));
}

export function methods() {
  const band = kilohertz(0, 60, 10);
  const curve = (method) => magnitude(design({ ...CD_TO_48K, method }), band);
  return chart(band, GAIN, each(['equiripple', 'hamming', 'lagrange', 'linear', 'hold'], curve));
}

export function phase() {
  const time = { from: -0.4, to: 0.6, step: 0.2, label: 'Time, ms' };
  const curve = (phase) => {
    const { times, values } = planImpulseResponse(design({ ...CD_TO_48K, phase }));
    const points = Array.from(times, (seconds, n) => [1000 * seconds, values[n]]);
    return points.filter(([ms], n) => n % 20 === 0 && ms > time.from && ms < time.to);
  };
  return chart(
    time,
    { from: -0.5, to: 1, step: 0.25, label: 'Response' },
    each(['linear', 'intermediate', 'minimum'], curve),
  );
}

/** The tutorial's short filter beside a preset's, over the three bands that the preset is specified by. */
export function bands() {
  const rates = { inputRate: 16000, outputRate: 24000, stages: 'single' };
  const [good, short] = [design(rates), design({ ...rates, method: 'lagrange' })];
  const range = kilohertz(0, 24, 2);
  const plot = axes({}, range, GAIN);
  const nyquist = rates.inputRate / 2000;
  const [start, passEdge, stopEdge, end] = [0, good.quality.passband * nyquist, nyquist, range.to].map(plot.across);
  return figure('Passband, transition band and stopband', 340, [
    tint(start, 36, passEdge - start, 260, GREEN),
    tint(stopEdge, 36, end - stopEdge, 260, GREY),
    plot.grid,
    text(start + 70, 24, 'Passband: keep', { colour: GREEN, bold: true }),
    text((passEdge + stopEdge) / 2, 24, 'Transition', { bold: true }),
    text((stopEdge + end) / 2, 24, 'Stopband: remove', { colour: GREY, bold: true }),
    plot.curve(magnitude(short, range), ORANGE),
    plot.curve(magnitude(good, range), BLUE),
    text(plot.across(19.5), plot.up(-14), `lagrange, ${short.taps} taps`, { colour: ORANGE }),
    text(plot.across(19.5), plot.up(-112), `high, ${good.taps} taps`, { colour: BLUE }),
  ]);
}

/** Each stage of a two-stage plan, as it acts on a tone at the plan's input. */
export function stages() {
  const plan = design({ inputRate: 48000, outputRate: 8000, stages: [3, 2] });
  const band = kilohertz(0, 24, 2);
  const curves = plan.stages.map(({ inputRate, outputRate, up, down, coefficients, taps }) => [
    `${inputRate / 1000} to ${outputRate / 1000} kHz, ${taps} taps`,
    magnitude(customPlan({ inputRate, outputRate, stages: [{ up, down, coefficients }] }), band),
  ]);
  return chart(band, GAIN, Object.fromEntries(curves));
}
