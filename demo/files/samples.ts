// Turns the interleaved, PCM or G.711 samples of a file into float channels.
import { type Clip, checkClipLimits } from './clip.ts';
import { refusal } from './refusals.ts';

export interface SampleLayout {
  readonly sampleRate: number;
  readonly channels: number;
  /** Bytes per sample. Integers are left-justified, so 20 bits in 3 bytes read correctly as 24 bits. */
  readonly bytes: number;
  readonly kind: 'signed' | 'unsigned' | 'float' | 'ulaw' | 'alaw';
  readonly littleEndian: boolean;
}

/** G.711 codes are small floats: a sign, a 3-bit exponent and a 4-bit mantissa. µ-law stores every bit inverted. */
function expandMuLaw(byte: number): number {
  const code = byte ^ 0xff;
  const size = ((2 * (code & 15) + 33) << ((code >> 4) & 7)) - 33;
  return (code & 0x80 ? 0 - size : size) / 8192;
}

/** A-law stores every other bit inverted, and has no implied leading bit at exponent 0. */
function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const exponent = (code >> 4) & 7;
  const size = exponent === 0 ? 2 * (code & 15) + 1 : (2 * (code & 15) + 33) << (exponent - 1);
  return (code & 0x80 ? size : -size) / 4096;
}

/** A function that reads the sample at a byte offset, with full scale at ±1. */
function readerFor(data: DataView, { bytes, kind, littleEndian }: SampleLayout): (at: number) => number {
  if (kind === 'ulaw') return (at) => expandMuLaw(data.getUint8(at));
  if (kind === 'alaw') return (at) => expandALaw(data.getUint8(at));
  if (kind === 'float' && bytes === 4) return (at) => data.getFloat32(at, littleEndian);
  if (kind === 'float' && bytes === 8) return (at) => data.getFloat64(at, littleEndian);
  if (kind === 'float' || !(bytes >= 1 && bytes <= 8)) {
    throw refusal(`its sample format, ${8 * bytes}-bit ${kind === 'float' ? 'float' : 'integer'}, is not supported`);
  }
  const [top, step] = littleEndian ? [bytes - 1, -1] : [0, 1];
  return (at) => {
    let value = kind === 'signed' ? data.getInt8(at + top) : data.getUint8(at + top) - 128;
    for (let i = 1; i < bytes; i++) value = 256 * value + data.getUint8(at + top + i * step);
    return value / 2 ** (8 * bytes - 1);
  };
}

/**
 * Reads every whole frame. Chromium and the decoding libraries scale positive and negative integers differently, which distorts
 * 16-bit audio at about −100 dB: well inside what this page shows.
 */
export function readSamples(data: DataView, layout: SampleLayout): Clip {
  const { sampleRate, channels, bytes } = layout;
  const read = readerFor(data, layout);
  const frames = Math.floor(data.byteLength / (bytes * channels));
  checkClipLimits(sampleRate, channels, frames);
  const plane = (c: number): Float32Array => {
    const samples = new Float32Array(frames);
    for (let n = 0; n < frames; n++) {
      const value = Math.fround(read((n * channels + c) * bytes));
      if (Number.isFinite(value)) samples[n] = value;
    }
    return samples;
  };
  return { sampleRate, channels: Array.from({ length: channels }, (_, c) => plane(c)) };
}
