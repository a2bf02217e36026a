// ITU-T G.711, to and from 16-bit values. A code is a sign, a three-bit segment and a four-bit step within it.

/** µ-law adds 33 to a 14-bit magnitude (132 in 16 bits), so that each segment starts at a power of two. */
const MU_BIAS = 132;
/** The largest magnitude that still fits in 15 bits with the bias. */
const MU_MAX_MAGNITUDE = 32635;
/** A-law is sent with every other bit inverted. */
const A_MASK = 0x55;

export function decodeMuLaw(code: number): number {
  const magnitude = ((((~code & 15) << 3) + MU_BIAS) << ((~code >> 4) & 7)) - MU_BIAS;
  return code & 128 ? magnitude : 0 - magnitude;
}

export function encodeMuLaw(value: number): number {
  const magnitude = Math.min(MU_MAX_MAGNITUDE, Math.abs(value)) + MU_BIAS;
  const segment = 24 - Math.clz32(magnitude);
  return ~((value < 0 ? 128 : 0) | (segment << 4) | ((magnitude >> (segment + 3)) & 15)) & 255;
}

export function decodeALaw(code: number): number {
  const segment = ((code ^ A_MASK) >> 4) & 7;
  const step = (((code ^ A_MASK) & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 256) << (segment - 1);
  return code & 128 ? magnitude : -magnitude;
}

export function encodeALaw(value: number): number {
  const magnitude = value < 0 ? ~value : value;
  const segment = Math.max(0, 24 - Math.clz32(magnitude));
  return ((value < 0 ? 0 : 128) | (segment << 4) | ((magnitude >> Math.max(4, segment + 3)) & 15)) ^ A_MASK;
}
