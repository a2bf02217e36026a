// Decodes one FLAC frame, as section 9 of RFC 9639 lays it out. Samples are held as float64, which is exact for every
// depth: the largest sum has 32 products of a 33-bit sample and a 15-bit weight.
import type { BitReader } from './bit-reader.ts';
import { crcFunction } from './bytes.ts';

/** Thrown for a frame that breaks the format or fails its checksum. */
export class BadFrame extends Error {}

const SYNC = 0x7ffc;
/** By a header's 3-bit code. Code 0 means the stream's depth, and code 3 is reserved. */
const DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];
/** By a header's 4-bit code. Code 0 means the stream's rate, and codes from 12 that the rate follows. */
const RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
/** The weights of the fixed predictors of order 0 to 4, latest sample first. */
const FIXED_WEIGHTS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
/** Channel codes below these count independent channels, less one. "Side" is left − right. */
const LEFT_SIDE = 8;
const SIDE_RIGHT = 9;
const MID_SIDE = 10;
const crc16 = crcFunction(16, 0x8005);

/** Reads the prediction errors into `samples`, after the `order` samples that start the predictor. */
function readResidual(bits: BitReader, samples: Float64Array, order: number): void {
  const method = bits.unsigned(2);
  const partitionFrames = samples.length / 2 ** bits.unsigned(4);
  if (method > 1 || !Number.isInteger(partitionFrames) || partitionFrames < order) throw new BadFrame();
  for (let n = order, end = partitionFrames; end <= samples.length; end += partitionFrames) {
    const parameter = bits.unsigned(4 + method);
    if (parameter === (16 << method) - 1) {
      const width = bits.unsigned(5);
      for (; n < end; n++) samples[n] = bits.signed(width);
    } else {
      // A Rice code: a quotient in unary, then `parameter` low bits. 0, 1, 2, 3… stand for 0, −1, 1, −2…
      for (; n < end; n++) {
        const folded = (bits.unary() << parameter) | bits.unsigned(parameter);
        samples[n] = (folded >>> 1) ^ -(folded & 1);
      }
    }
  }
}

/** Adds to each prediction error the weighted sum of the samples before it. */
function addPrediction(samples: Float64Array, weights: readonly number[], shift: number): void {
  const scale = 2 ** -shift;
  for (let n = weights.length; n < samples.length; n++) {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * samples[n - 1 - k];
    samples[n] += Math.floor(sum * scale);
  }
}

/** One channel. Its type is 0 for a constant, 1 for plain samples, 8 to 12 for a fixed predictor, or from 32 for LPC. */
function readSubframe(bits: BitReader, frames: number, depth: number): Float64Array {
  const type = bits.unsigned(7);
  // Low bits that are zero in every sample are left out.
  const wasted = bits.unsigned(1) ? bits.unary() + 1 : 0;
  const width = depth - wasted;
  const isLpc = type >= 32 && type < 64;
  if (width < 1 || !(type <= 1 || (type >= 8 && type <= 12) || isLpc)) throw new BadFrame();
  const samples = new Float64Array(frames);
  if (type === 0) samples.fill(bits.signed(width));
  else if (type === 1) for (let n = 0; n < frames; n++) samples[n] = bits.signed(width);
  else {
    const order = isLpc ? type - 31 : type - 8;
    for (let n = 0; n < order; n++) samples[n] = bits.signed(width);
    const precision = isLpc ? bits.unsigned(4) + 1 : 0;
    const shift = isLpc ? bits.signed(5) : 0;
    if (shift < 0) throw new BadFrame();
    const weights = isLpc ? Array.from({ length: order }, () => bits.signed(precision)) : FIXED_WEIGHTS[order];
    readResidual(bits, samples, order);
    addPrediction(samples, weights, shift);
  }
  return wasted ? samples.map((value) => value * 2 ** wasted) : samples;
}

/** Turns a pair of channels that includes a side channel into left and right, in place. */
function undoStereoCoding(channelCode: number, [first, second]: readonly Float64Array[]): void {
  for (let n = 0; n < first.length; n++) {
    if (channelCode === SIDE_RIGHT) first[n] += second[n];
    else {
      // Mid is ⌊(left + right) / 2⌋, so left is mid + ⌈side / 2⌉.
      if (channelCode === MID_SIDE) first[n] += Math.ceil(second[n] / 2);
      second[n] = first[n] - second[n];
    }
  }
}

function readBlockSize(bits: BitReader, code: number): number {
  if (code === 6 || code === 7) return bits.unsigned(8 * (code - 5)) + 1;
  return code === 1 ? 192 : code < 6 ? 144 << code : 1 << code;
}

function readRate(bits: BitReader, code: number): number {
  if (code === 12) return 1000 * bits.unsigned(8);
  return code < 12 ? RATES[code] : bits.unsigned(16) * (code === 13 ? 1 : 10);
}

/** Decodes the frame at the reader's position, with full scale at ±1. Its rate is 0 if it leaves that to the stream. */
export function readFrame(bits: BitReader, streamDepth: number): { sampleRate: number; channels: Float32Array[] } {
  const start = bits.position / 8;
  if (bits.unsigned(15) !== SYNC) throw new BadFrame();
  const [, sizeCode, rateCode, channelCode, depthCode] = [1, 4, 4, 4, 3, 1].map((width) => bits.unsigned(width));
  if (sizeCode === 0 || rateCode === 15 || channelCode > MID_SIDE || depthCode === 3) throw new BadFrame();
  // The frame's number is coded like UTF-8: the leading ones of its first byte count its bytes.
  const leadingOnes = Math.clz32(~(bits.unsigned(8) << 24));
  bits.position += 8 * Math.max(0, leadingOnes - 1);
  const frames = readBlockSize(bits, sizeCode);
  const sampleRate = readRate(bits, rateCode);
  // The header's own checksum is skipped, since the frame's covers the header too.
  bits.position += 8;

  const depth = DEPTHS[depthCode] || streamDepth;
  const isPair = channelCode >= LEFT_SIDE;
  const sideChannel = isPair ? (channelCode === SIDE_RIGHT ? 0 : 1) : undefined;
  const planes = Array.from({ length: isPair ? 2 : channelCode + 1 }, (_, c) =>
    readSubframe(bits, frames, c === sideChannel ? depth + 1 : depth),
  );
  const end = Math.ceil(bits.position / 8);
  bits.position = 8 * end;
  if (bits.unsigned(16) !== crc16(bits.bytes.subarray(start, end))) throw new BadFrame();
  if (isPair) undoStereoCoding(channelCode, planes);
  const scale = 2 ** (1 - depth);
  const toFloat = (plane: Float64Array): Float32Array => {
    const samples = new Float32Array(frames);
    for (let n = 0; n < frames; n++) samples[n] = plane[n] * scale;
    return samples;
  };
  return { sampleRate, channels: planes.map(toFloat) };
}
