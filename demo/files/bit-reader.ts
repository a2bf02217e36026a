/** Thrown by a read past the last byte. */
export class OutOfBits extends Error {}

/** Reads fields of any width from bytes, top bit first. */
export class BitReader {
  /** In bits from the start. */
  position = 0;
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** An unsigned integer of up to 53 bits. */
  unsigned(width: number): number {
    if (this.position + width > 8 * this.bytes.length) throw new OutOfBits();
    let value = 0;
    for (let wanted = width; wanted > 0;) {
      const left = 8 - (this.position & 7);
      const taken = Math.min(left, wanted);
      value = value * (1 << taken) + ((this.bytes[this.position >>> 3] >> (left - taken)) & ((1 << taken) - 1));
      this.position += taken;
      wanted -= taken;
    }
    return value;
  }

  /** A two's-complement integer. */
  signed(width: number): number {
    const value = this.unsigned(width);
    return value >= 2 ** (width - 1) ? value - 2 ** width : value;
  }

  /** Counts the zeros before the next 1, and passes them and the 1. */
  unary(): number {
    const start = this.position;
    while (this.position < 8 * this.bytes.length) {
      const rest = (this.bytes[this.position >>> 3] << (this.position & 7)) & 0xff;
      if (rest !== 0) {
        this.position += Math.clz32(rest) - 23;
        return this.position - start - 1;
      }
      this.position += 8 - (this.position & 7);
    }
    throw new OutOfBits();
  }
}
