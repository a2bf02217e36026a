// The gains from each input channel to each output channel: Web Audio's for the layouts that it defines, and FFmpeg's
// for the others. The two differ only for stereo and quad inputs.

// The bits of a WAV channel mask. A file's channels are in the order of its bits.
const FRONT_LEFT = 0x1;
const FRONT_RIGHT = 0x2;
const FRONT_CENTER = 0x4;
const LFE = 0x8;
const BACK_LEFT = 0x10;
const BACK_RIGHT = 0x20;
const BACK_CENTER = 0x100;
const SIDE_LEFT = 0x200;
const SIDE_RIGHT = 0x400;

const STEREO = FRONT_LEFT | FRONT_RIGHT;
const BACK_PAIR = BACK_LEFT | BACK_RIGHT;
const SIDE_PAIR = SIDE_LEFT | SIDE_RIGHT;

/** For each bit of a mask, its speaker's side: left, right, centre, or - for LFE. */
const SIDES = 'LRC-LRLRCLRCLCRLCR';
/** By channel count: mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 and 7.1. */
const DEFAULT_MASKS = [0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/** The usual speakers for a channel count, or 0 if it has none. */
export function getDefaultMask(channelCount: number): number {
  return DEFAULT_MASKS[channelCount] ?? 0;
}

function listSpeakers(mask: number): number[] {
  return [...SIDES].flatMap((_, bit) => mask & (1 << bit) || []);
}

/** Returns the mask of output speakers that `speaker` feeds, and the gain to each. `outputMask` is a default mask. */
function routeSpeaker(speaker: number, inputMask: number, outputMask: number): [targets: number, gain: number] {
  if (speaker & outputMask) return [speaker, 1];
  if (speaker === LFE) return [0, 0];
  const side = SIDES[31 - Math.clz32(speaker)];
  const sideMask = { L: FRONT_LEFT | BACK_LEFT | SIDE_LEFT, R: FRONT_RIGHT | BACK_RIGHT | SIDE_RIGHT }[side] ?? ~0;
  const isSurround = (speaker & (BACK_PAIR | SIDE_PAIR | BACK_CENTER)) !== 0;
  if (isSurround) {
    // 6.1 has sides and a back centre, which takes the back pair.
    if (outputMask & BACK_CENTER) return [BACK_CENTER, Math.SQRT1_2];
    const isShared = side === 'C' || (inputMask & BACK_PAIR) !== 0;
    if (outputMask & BACK_PAIR) return [BACK_PAIR & sideMask, isShared ? Math.SQRT1_2 : 1];
  }
  const gain = isSurround ? Math.SQRT1_2 : 1;
  if (outputMask === FRONT_CENTER) return [FRONT_CENTER, gain * Math.SQRT1_2];
  return [STEREO & sideMask, side === 'C' ? gain * Math.SQRT1_2 : gain];
}

/**
 * Returns a row of input gains for each output channel. `mask` names the input's speakers, and 0 means the default ones.
 * With `normalize`, or if any speaker is unknown, it is scaled so that no row's sum exceeds 1.
 */
export function computeMixMatrix(
  inputCount: number,
  mask: number,
  outputCount: number,
  normalize: boolean,
): number[][] {
  const sources = listSpeakers(mask || getDefaultMask(inputCount)).slice(0, inputCount);
  const inputMask = sources.reduce((all, speaker) => all | speaker, 0);
  const outputMask = getDefaultMask(outputCount);
  const targets = listSpeakers(outputMask);
  const hasSpeakers = sources.length === inputCount && targets.length > 0;
  const isQuad = inputMask === (STEREO | BACK_PAIR) || inputMask === (STEREO | SIDE_PAIR);
  // Web Audio averages stereo and quad, where FFmpeg keeps their power.
  const isRouted = hasSpeakers && inputCount !== outputCount && !((isQuad || inputCount === 2) && outputCount <= 2);

  const computeGain = (output: number, input: number): number => {
    if (inputCount === 1) return 1;
    if (!isRouted) return Number(input % outputCount === output);
    const [speakers, gain] = routeSpeaker(sources[input], inputMask, outputMask);
    return speakers & targets[output] ? gain : 0;
  };
  const matrix = Array.from({ length: outputCount }, (_, output) =>
    Array.from({ length: inputCount }, (_, input) => computeGain(output, input)),
  );
  if (isRouted && !normalize) return matrix;
  const peakGain = Math.max(1, ...matrix.map((row) => row.reduce((sum, gain) => sum + gain)));
  return matrix.map((row) => row.map((gain) => gain / peakGain));
}
