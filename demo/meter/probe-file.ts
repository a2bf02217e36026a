// The probe as a WAV file. The lab's other WAV files are written by the library, which the meter must not use.
import { makeProbe, type ProbeBits } from './probe.ts';

export function probeFile(rate: number, bits: ProbeBits = 32): Blob {
  const [samples] = makeProbe(rate, bits).channels;
  const bytes = bits / 8;
  // The format chunk of floats ends with the size of an extension, which is 0.
  const formatBytes = bits === 32 ? 18 : 16;
  const file = new DataView(new ArrayBuffer(28 + formatBytes + bytes * samples.length));
  let at = 0;
  const putInteger = (value: number, size: number): void => {
    for (let i = 0; i < size; i++) file.setUint8(at++, value >> (8 * i));
  };
  const putChunk = (name: string, size: number): void => {
    for (const letter of name) putInteger(letter.charCodeAt(0), 1);
    putInteger(size, 4);
  };
  putChunk('RIFF', file.byteLength - 8);
  putChunk('WAVEfmt ', formatBytes);
  // Float or integers, in one channel; the rate; the bytes in a second and in a frame; and the bits.
  for (const value of [bits === 32 ? 3 : 1, 1]) putInteger(value, 2);
  for (const value of [rate, rate * bytes]) putInteger(value, 4);
  for (const value of [bytes, bits]) putInteger(value, 2);
  putInteger(0, formatBytes - 16);
  putChunk('data', bytes * samples.length);
  for (const [n, sample] of samples.entries()) {
    if (bits === 32) file.setFloat32(at + 4 * n, sample, true);
    else putInteger(sample * 2 ** (bits - 1), bytes);
  }
  return new Blob([file], { type: 'audio/wav' });
}
