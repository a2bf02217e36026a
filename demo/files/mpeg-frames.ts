// Walks the frames of a bare MP3 or ADTS file. Each states its own format, and where that changes, Mediabunny and the
// browsers drop the rest of the file or play it at the wrong speed.
import { viewOf } from './bytes.ts';
import { skipId3 } from './signatures.ts';

/** In kbit/s by a header's 4-bit code, for layer III of MPEG-1, and of MPEG-2 and 2.5. */
const MPEG_1_BITRATES = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG_2_BITRATES = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
/** MPEG-2 has half of these rates, and MPEG-2.5 a quarter. */
const MPEG_1_RATES = [44100, 48000, 32000];
/** The shortest ADTS header. Every MP3 frame is longer. */
const MIN_FRAME_BYTES = 7;

interface Frame {
  readonly bytes: number;
  /** Equal for frames of the same codec, rate and number of channels. */
  readonly format: string;
}

/** The MP3 or ADTS frame at the start of the data, if one is there. */
function frameAt(data: DataView): Frame | undefined {
  if (data.byteLength < MIN_FRAME_BYTES) return undefined;
  const field = (bit: number, width: number): number => (data.getUint32(bit >> 3) << (bit & 7)) >>> (32 - width);
  // Both open with 11 ones, a 2-bit version, and a 2-bit layer that is 0 in ADTS and 1 in MP3.
  const [sync, version, layer] = [field(0, 11), field(11, 2), field(13, 2)];
  if (sync !== 0x7ff || layer > 1) return undefined;
  if (layer === 0) return { bytes: field(30, 13), format: `AAC ${field(18, 4)} ${field(23, 3)}` };
  const isMpeg1 = version === 3;
  const rate = MPEG_1_RATES[field(20, 2)] / (isMpeg1 ? 1 : version === 2 ? 2 : 4);
  const bitrate = 1000 * (isMpeg1 ? MPEG_1_BITRATES : MPEG_2_BITRATES)[field(16, 4)];
  const [frames, padding, isMono] = [isMpeg1 ? 1152 : 576, field(22, 1), field(24, 2) === 3];
  return { bytes: Math.floor((frames * bitrate) / (8 * rate)) + padding, format: `MP3 ${rate} ${isMono}` };
}

/** Whether the unbroken run of frames that opens a file, with any tags between them, has more than one format. */
export function changesFormat(file: DataView): boolean {
  const formats = new Set<string>();
  let rest = skipId3(file);
  for (let frame = frameAt(rest); frame && frame.bytes >= MIN_FRAME_BYTES; frame = frameAt(rest)) {
    formats.add(frame.format);
    rest = skipId3(viewOf(rest, frame.bytes));
  }
  return formats.size > 1;
}
