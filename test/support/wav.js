/** Encodes planar channels as a WAV file: 32-bit float, or 16-bit integer with `bits: 16`. */
export function encodeWav(channels, sampleRate, { bits = 32 } = {}) {
  const frameBytes = (channels.length * bits) / 8;
  const dataBytes = channels[0].length * frameBytes;
  const wav = Buffer.alloc(44 + dataBytes);
  wav.write('RIFF', 0);
  wav.writeUInt32LE(36 + dataBytes, 4);
  wav.write('WAVEfmt ', 8);
  wav.writeUInt32LE(16, 16);
  wav.writeUInt16LE(bits === 32 ? 3 : 1, 20);
  wav.writeUInt16LE(channels.length, 22);
  wav.writeUInt32LE(sampleRate, 24);
  wav.writeUInt32LE(sampleRate * frameBytes, 28);
  wav.writeUInt16LE(frameBytes, 32);
  wav.writeUInt16LE(bits, 34);
  wav.write('data', 36);
  wav.writeUInt32LE(dataBytes, 40);

  let offset = 44;
  for (let frame = 0; frame < channels[0].length; frame++) {
    for (const channel of channels) {
      const sample = channel[frame];
      offset = bits === 32 ? wav.writeFloatLE(sample, offset) : wav.writeInt16LE(Math.round(sample * 32767), offset);
    }
  }
  return wav;
}

/** A little-endian unsigned integer of 1 to 8 bytes. */
export function uint(size, value) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

/** Joins bytes, arrays of bytes and strings, which take a byte for each character. */
export const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));

/** A RIFF chunk, padded to an even length. `size` overrides the length that it declares. */
export function riffChunk(id, body, size = body.length) {
  return join(id, uint(4, size), body, body.length % 2 ? [0] : []);
}

function interleave(channels, bits, float) {
  const size = Math.ceil(bits / 8);
  const data = Buffer.alloc(channels.length * channels[0].length * size);
  const scale = 2 ** (bits - 1);
  for (let n = 0; n * size < data.length; n++) {
    const sample = channels[n % channels.length][Math.floor(n / channels.length)];
    const whole = Math.min(scale - 1, Math.round(sample * scale)) * 2 ** (8 * size - bits);
    if (float) data[size === 4 ? 'writeFloatLE' : 'writeDoubleLE'](sample, n * size);
    else if (size === 1) data[n] = whole + 128;
    else data.writeIntLE(whole, n * size, size);
  }
  return data;
}

/**
 * Builds any WAV file, sound or damaged, from planar channels. Every field of the header can be overridden.
 *
 * - `bits`, `float`: the sample format. For another codec, give its `tag`, and its bytes as `data`.
 * - `mask`: makes the header extensible. `container`: 'RIFF', 'RF64' or 'BW64'.
 * - `length`: the data's declared length. 0 and 0xffffffff give a streamed file, which has no pad byte.
 * - `before`, `after`: arrays of `riffChunk`s that go around the data.
 */
export function buildWav(channels, rate, options = {}) {
  const { float = false, bits = float ? 32 : 16, tag = float ? 3 : 1, mask, container = 'RIFF' } = options;
  const { data = interleave(channels, bits, float), length = data.length, before = [], after = [] } = options;
  const { channelCount = channels.length, blockSize = channelCount * Math.ceil(bits / 8) } = options;
  const extensible = mask !== undefined;
  const guidTail = Buffer.from('000000001000800000aa00389b71', 'hex');
  const fmt = join(
    uint(2, extensible ? 0xfffe : tag),
    uint(2, channelCount),
    uint(4, rate),
    uint(4, rate * blockSize),
    uint(2, blockSize),
    uint(2, extensible ? 8 * Math.ceil(bits / 8) : bits),
    extensible ? join(uint(2, 22), uint(2, bits), uint(4, mask), uint(2, tag), guidTail) : [],
  );
  const streamed = length === 0 || length === 0xffffffff;
  const long = container === 'RF64' || container === 'BW64';
  const dataChunk = riffChunk('data', data, long ? 0xffffffff : length);
  const body = join(
    riffChunk('fmt ', fmt),
    ...before,
    streamed ? dataChunk.subarray(0, 8 + data.length) : dataChunk,
    ...after,
  );
  if (!long) return join(container, uint(4, streamed ? length : 4 + body.length), 'WAVE', body);
  const ds64 = riffChunk('ds64', join(uint(8, streamed ? 0 : 40 + body.length), uint(8, length), Buffer.alloc(12)));
  return join(container, uint(4, 0xffffffff), 'WAVE', ds64, body);
}
