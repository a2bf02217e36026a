// Decodes 4-bit ADPCM: IMA's, in Apple's and WAV's layouts, and Microsoft's. Each code is a correction to a prediction,
// in units of a step that adapts. Decoders round differently, and these round as FFmpeg does.
import { bytesOf, viewOf } from './bytes.ts';
import { type Clip, checkClipLimits } from './clip.ts';

/** The step sizes of the IMA standard. */
const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
/** What Microsoft's step is multiplied by, in 256ths, after a code of each magnitude. */
const MICROSOFT_STEP_GAINS = [230, 230, 230, 230, 307, 409, 512, 614, 768];
/** The largest step whose product with any gain fits in 32 bits. */
const MICROSOFT_MAX_STEP = Math.floor(2 ** 31 / 768);
const IMA4_PACKET_BYTES = 34;
const IMA4_PACKET_FRAMES = 64;

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));
const toInt16 = (value: number): number => clamp(value, -32768, 32767);
const damaged = (): Error => new Error('it is damaged: an ADPCM block has an impossible header');

interface ImaState {
  sample: number;
  stepIndex: number;
}

/** The size of a correction, (magnitude + ½) × step / 4: rounded once in WAV, and term by term in Apple's layout. */
type Correction = (magnitude: number, step: number) => number;
const roundedOnce: Correction = (magnitude, step) => ((2 * magnitude + 1) * step) >> 3;
const roundedByTerm: Correction = (magnitude, step) =>
  (step >> 3) + (magnitude & 1 ? step >> 2 : 0) + (magnitude & 2 ? step >> 1 : 0) + (magnitude & 4 ? step : 0);

/** Applies a code, which is a sign bit and a 3-bit magnitude, and returns the new sample with full scale at ±1. */
function advanceIma(state: ImaState, code: number, correction: Correction): number {
  const magnitude = code & 7;
  const size = correction(magnitude, IMA_STEPS[state.stepIndex]);
  state.sample = toInt16(state.sample + (code & 8 ? -size : size));
  state.stepIndex = clamp(state.stepIndex + (magnitude < 4 ? -1 : 2 * (magnitude - 3)), 0, IMA_STEPS.length - 1);
  return state.sample / 32768;
}

/** Code number `n` from byte `at`, where each byte holds its earlier code in its low half. */
const imaCode = (bytes: Uint8Array, at: number, n: number): number => (bytes[at + (n >> 1)] >> (4 * (n & 1))) & 15;

/** Apple's IMA4, in AIFF-C and CAF. The channels take turns, a packet each: a 16-bit header and 64 codes. */
export function decodeIma4(data: DataView, sampleRate: number, channels: number): Clip {
  const packets = Math.floor(data.byteLength / (IMA4_PACKET_BYTES * channels));
  checkClipLimits(sampleRate, channels, packets * IMA4_PACKET_FRAMES);
  const bytes = bytesOf(data);
  const plane = (c: number): Float32Array => {
    const samples = new Float32Array(packets * IMA4_PACKET_FRAMES);
    let state: ImaState = { sample: 0, stepIndex: 0 };
    for (let packet = 0; packet < packets; packet++) {
      const at = (packet * channels + c) * IMA4_PACKET_BYTES;
      // The header has only the top 9 bits of the last sample, so the running state is kept wherever the two agree.
      const header = { sample: data.getInt16(at) & ~0x7f, stepIndex: data.getInt16(at) & 0x7f };
      if (header.stepIndex >= IMA_STEPS.length) throw damaged();
      if (header.stepIndex !== state.stepIndex || Math.abs(header.sample - state.sample) > 0x7f) state = header;
      for (let n = 0; n < IMA4_PACKET_FRAMES; n++)
        samples[packet * IMA4_PACKET_FRAMES + n] = advanceIma(state, imaCode(bytes, at + 2, n), roundedByTerm);
    }
    return samples;
  };
  return { sampleRate, channels: Array.from({ length: channels }, (_, c) => plane(c)) };
}

/** One block of IMA ADPCM in WAV. The channels take turns, 4 bytes each: first a header, then 8 codes at a time. */
export function decodeImaBlock(block: Uint8Array, output: readonly Float32Array[]): void {
  for (const [c, samples] of output.entries()) {
    const state: ImaState = { sample: viewOf(block).getInt16(4 * c, true), stepIndex: block[4 * c + 2] };
    if (state.stepIndex >= IMA_STEPS.length) throw damaged();
    samples[0] = state.sample / 32768;
    for (let n = 0; n < samples.length - 1; n++) {
      const at = 4 * ((1 + (n >> 3)) * output.length + c);
      samples[n + 1] = advanceIma(state, imaCode(block, at, n & 7), roundedOnce);
    }
  }
}

/**
 * One block of Microsoft ADPCM. Its header has four fields, each for every channel in turn: a predictor's number
 * (1 byte), the step, the second sample and the first (2 bytes each). Interleaved codes follow, high half of a byte
 * first. `predictors` holds pairs of 16-bit weights, in 256ths, for the last two samples.
 */
export function decodeMicrosoftBlock(block: Uint8Array, predictors: DataView, output: readonly Float32Array[]): void {
  const channels = output.length;
  for (const [c, samples] of output.entries()) {
    if (4 * block[c] >= predictors.byteLength) throw damaged();
    const [lastWeight, olderWeight] = [0, 2].map((at) => predictors.getInt16(4 * block[c] + at, true));
    let [step, last, older] = [1, 3, 5].map((field) => viewOf(block).getInt16(field * channels + 2 * c, true));
    samples[0] = older / 32768;
    samples[1] = last / 32768;
    for (let n = 2; n < samples.length; n++) {
      const index = (n - 2) * channels + c;
      // The shifts pick one half of the byte and extend its sign.
      const code = (block[7 * channels + (index >> 1)] << (24 + 4 * (index & 1))) >> 28;
      const prediction = Math.trunc((last * lastWeight + older * olderWeight) / 256);
      older = last;
      last = toInt16(prediction + code * step);
      step = clamp((step * MICROSOFT_STEP_GAINS[Math.abs(code)]) >> 8, 16, MICROSOFT_MAX_STEP);
      samples[n] = last / 32768;
    }
  }
}
