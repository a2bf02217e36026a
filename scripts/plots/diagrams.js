// Diagrams for the tutorial and for "How it works". Taps and branch orders come from the library's own design.
import { design } from 'polyphase-resampler';
import { polyphaseBranches } from 'polyphase-resampler/design';
import { arrow, BLUE, box, COLOURS, dot, figure, GREEN, GREY, ORANGE, segment, text } from './svg.js';

/** The tutorial's example: L = 3, M = 2, and 11 taps that are multiples of 1/81. */
const [EXAMPLE] = design({ inputRate: 16000, outputRate: 24000, method: 'lagrange' }).stages;
const times81 = (tap) => Math.round(81 * tap);
const START = { anchor: 'start' };

export function commutator() {
  const { up, down, delay, coefficients } = EXAMPLE;
  const order = Array.from({ length: 6 }, (_, m) => (m * down + delay) % up);
  const rowY = (branch) => 44 + 56 * branch;
  const rows = polyphaseBranches(coefficients, up).map((taps, branch) => [
    arrow(130, rowY(1), 190, rowY(branch), GREY),
    box(190, rowY(branch) - 22, 150, 44, [`Branch ${branch}`, Array.from(taps, times81).join(', ')], COLOURS[branch]),
    segment(340, rowY(branch), 380, rowY(branch), COLOURS[branch]),
    dot(380, rowY(branch), COLOURS[branch], 4),
  ]);
  return figure('The commutator', 200, [
    box(16, rowY(1) - 26, 114, 52, ['Input', 'the newest four']),
    rows,
    arrow(440, rowY(1), 385, rowY(order[0]) - 5),
    dot(440, rowY(1), undefined, 4),
    arrow(440, rowY(1), 478, rowY(1)),
    text(404, rowY(2) + 4, 'The switch steps by M = 2 for each output', START),
    text(592, rowY(1) - 26, 'Output', { bold: true }),
    order.map((branch, m) => box(482 + 37 * m, rowY(1) - 15, 35, 30, [`y[${m}]`], COLOURS[branch])),
  ]);
}

/** One step of the kernel's inner loop. */
export function simd() {
  const vector = (x, y, names, colour) => names.map((name, i) => box(x + 44 * i, y, 44, 26, [name], colour));
  const inputs = ['n', 'n+1', 'n+2', 'n+3'];
  const rows = [0, 1, 2, 3].map((output) => {
    const y = 96 + 36 * output;
    const name = output ? `m+${output}` : 'm';
    return [
      text(16, y + 18, `Output ${name}`, START),
      vector(108, y, ['tap', 'tap', 'tap', 'tap'], GREEN),
      arrow(288, y + 13, 322, y + 13, GREY),
      box(326, y, 176, 26, ['sum += taps × left'], BLUE),
      box(526, y, 176, 26, ['sum += taps × right'], ORANGE),
    ];
  });
  return figure('Six loads feed eight vector multiplications', 246, [
    text(414, 22, 'Four left inputs: one load', { colour: BLUE }),
    text(614, 22, 'Four right inputs: one load', { colour: ORANGE }),
    text(196, 86, 'Four taps an output: four loads', { colour: GREEN }),
    vector(326, 32, inputs, BLUE),
    vector(526, 32, inputs, ORANGE),
    arrow(414, 60, 414, 92, GREY),
    arrow(614, 60, 614, 92, GREY),
    rows,
  ]);
}

/** Outputs 4 and 5 of the example, which lie equally far from input 3, with the weight that each gives each input. */
export function mirror() {
  const { up, down, delay, coefficients } = EXAMPLE;
  const inputs = [1, 2, 3, 4, 5];
  const across = (time) => 390 + 130 * (time - 3);
  const outputs = [4, 5].map((m, row) => {
    const colour = COLOURS[1 - row];
    const x = across((m * down) / up);
    const y = 112 + 38 * row;
    const weight = (n) => times81(coefficients[m * down + delay - n * up] ?? 0);
    return [
      dot(x, 60, colour, 5),
      text(x, 46, `y[${m}]`, { colour, bold: true }),
      text(16, y + 19, `Taps of y[${m}]`, { ...START, colour }),
      inputs.map((n) => box(across(n) - 24, y, 48, 28, [weight(n)], colour)),
    ];
  });
  return figure('Two outputs that mirror each other', 194, [
    arrow(100, 60, 704, 60, GREY),
    text(16, 64, 'Time', START),
    segment(across(3), 28, across(3), 60, GREY, 1),
    text(across(3), 22, 'mirror point'),
    inputs.map((n) => [dot(across(n), 60, undefined, 4), text(across(n), 86, `x[${n}]`)]),
    outputs,
  ]);
}

export function overview() {
  const heading = { ...START, bold: true };
  return figure('From options to samples', 346, [
    text(16, 24, 'Once, on the calling thread', { ...heading, colour: GREEN }),
    box(16, 36, 150, 60, ['Options', 'rates, quality'], GREEN),
    arrow(166, 66, 270, 66),
    box(270, 36, 180, 60, ['Design', 'chooses stages and taps'], GREEN),
    arrow(450, 66, 534, 66),
    box(534, 36, 170, 60, ['Plan', 'plain data'], GREEN),
    segment(619, 96, 619, 120),
    segment(619, 120, 360, 120),
    arrow(360, 120, 360, 152),
    text(16, 140, 'For every chunk of audio', { ...heading, colour: BLUE }),
    box(16, 152, 190, 60, ['resample, Resampler', 'check what you pass'], BLUE),
    arrow(206, 182, 270, 182),
    box(270, 152, 180, 60, ['Engine', 'buffers and tables'], BLUE),
    arrow(450, 182, 534, 182),
    box(534, 152, 170, 60, ['Kernel', 'multiplies and adds'], BLUE),
    text(16, 256, 'In Web Audio', { ...heading, colour: ORANGE }),
    box(16, 268, 150, 60, ['Nodes', 'on the main thread'], ORANGE),
    arrow(166, 292, 270, 292),
    arrow(270, 304, 166, 304),
    text(218, 284, 'messages'),
    box(
      270,
      268,
      434,
      60,
      ['Worklet and real-time logic', 'player, capturer and round trip, on the audio thread'],
      ORANGE,
    ),
    arrow(360, 268, 360, 212),
  ]);
}
