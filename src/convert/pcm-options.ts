// The options of a `PcmResampler` and a `ResampleStream`, and their checks.
import { checkChoice, checkInteger, checkKeys, checkRate, MAX_CHANNELS, withDefault } from '../common/checks.ts';
import type { KernelName, RunOptions } from '../common/run-options.ts';
import type { EnginePlan } from '../engine/engine.ts';
import { checkChunkFrames, checkFlag, checkFormat, checkInputFormat, type SampleFormat } from '../pcm/formats.ts';
import { checkMinInputRate, type StreamDeclaration } from '../pcm/stream-declaration.ts';
import { getRedesignOptions } from '../plan/redesign-options.ts';
import { type Designer, resolveOptions } from './designer.ts';

/** The rates of a stream of PCM. */
export interface PcmRates extends RunOptions {
  /**
   * The rate of raw PCM, in hertz.
   *
   * Without it, each stream must declare its own: in a WAV header, an `AudioBuffer` or an `AudioData`, or for a
   * `ResampleStream` in a `Blob`'s MIME type.
   */
  readonly inputRate?: number;
  /** The output's rate, in hertz. */
  readonly outputRate: number;
}

/** The sample format and channels of the input and the output. */
export type PcmOptions<F extends SampleFormat, Bytes extends boolean> = (
  | {
      /**
       * The format of both input and output, unless `inputFormat` or `outputFormat` says otherwise.
       *
       * Without it, output is `'f32'`, a typed array is read by its type, and headerless bytes throw.
       */
      readonly format?: F;
      /** The format of the output alone. Default: `format`. */
      readonly outputFormat?: undefined;
    }
  | {
      /** The format of the input, since the output has its own. */
      readonly format?: SampleFormat;
      /** The format of the output alone. Default: `format`. */
      readonly outputFormat: F;
    }
) & {
  /** The format of the input alone. Default: `format`. */
  readonly inputFormat?: SampleFormat;
  /**
   * The lowest rate that a header or a MIME type may declare.
   *
   * Default 3000, Web Audio's lowest rate, or `inputRate` if that is lower. It bounds untrusted input's expansion.
   */
  readonly minInputRate?: number;
  /**
   * The output's channel count: 1 to 64. The input is mixed to it by speaker position: see docs/files-and-servers.md.
   *
   * Default: `channels`. With none of `inputRate`, `plan` and `channels`, each stream keeps its own.
   */
  readonly outputChannels?: number;
  /** The index of the only input channel to take. The output is then mono, or `outputChannels` copies of it. */
  readonly channel?: number;
  /**
   * Whether a gap of up to 5 s between the timestamps of `AudioData` chunks becomes silence. Default true.
   *
   * A chunk that overlaps the last, or jumps further, is appended directly after it.
   */
  readonly timestamps?: boolean;
  /**
   * Adds triangular dither of ±1 LSB before rounding to integers.
   *
   * Default false. It turns the distortion of very quiet sound into a steady hiss.
   *
   * - Each channel and converter of a thread has its own noise.
   * - A program that is run again gets the same noise, and so do the first converters of two Workers.
   */
  readonly dither?: boolean;
  /**
   * The size of output chunks: 1 to 2²⁰ frames. By default, all available frames are returned.
   *
   * - `process` returns a whole multiple of it, and `flush` the remainder.
   * - A `ResampleStream` outputs exactly this many frames in every chunk but the last.
   */
  readonly chunkFrames?: number;
  /** Returns output of any format as `Uint8Array`s, as a `Response`, a file and `toBase64` require. Default false. */
  readonly bytes?: Bytes;
};

const PCM_OPTION_KEYS = [
  'format',
  'inputFormat',
  'outputFormat',
  'outputChannels',
  'channel',
  'dither',
  'chunkFrames',
  'bytes',
  'minInputRate',
  'timestamps',
];

/** Checked options, with their defaults. */
export interface PcmSettings {
  readonly declared: StreamDeclaration;
  readonly outputFormat: SampleFormat;
  /** Undefined if each stream keeps its own. */
  readonly outputChannels: number | undefined;
  readonly channel: number | undefined;
  readonly dither: boolean;
  readonly chunkFrames: number;
  readonly bytes: boolean;
  readonly timestamps: boolean;
  readonly kernel: KernelName;
  /** The plan for the declared rate, or if there is none, one between equal rates. */
  readonly plan: EnginePlan;
  /** The design options for any other input rate. */
  readonly filterOptions: object;
}

export function resolvePcmOptions(designer: Designer, options: PcmOptions<SampleFormat, boolean>): PcmSettings {
  checkKeys('options', options, [...designer.keys, 'channels', 'kernel', ...PCM_OPTION_KEYS]);
  const fields = { ...options } as Partial<PcmRates> & { plan?: unknown };
  const hasRate = fields.inputRate !== undefined || fields.plan !== undefined;
  const format = checkInputFormat('format', options.format);
  const inputFormat = checkInputFormat('inputFormat', options.inputFormat, format);
  // With no rate yet, a plan between equal rates still checks the design options that do not depend on the ratio.
  const placeholderOptions = !hasRate && {
    inputRate: checkRate('outputRate', fields.outputRate),
    stages: undefined,
    band: undefined,
  };
  const { plan, channels, kernel } = resolveOptions(designer, { ...fields, ...placeholderOptions }, PCM_OPTION_KEYS);
  // Without `channels`, a header may declare any channel count.
  const maxChannel = (fields.channels ?? MAX_CHANNELS) - 1;
  const channel = options.channel === undefined ? undefined : checkInteger('channel', options.channel, 0, maxChannel);
  const outputChannels = withDefault(
    options.outputChannels,
    channel !== undefined ? 1 : hasRate ? channels : fields.channels,
  );
  return {
    declared: {
      format: inputFormat,
      channels,
      rate: hasRate ? plan.inputRate : undefined,
      // `format` and `channels` describe the output too, so for the input they are only defaults.
      own: { format: options.inputFormat, rate: fields.inputRate },
      minRate: checkMinInputRate(options.minInputRate),
    },
    outputFormat: checkFormat('outputFormat', options.outputFormat, format),
    outputChannels:
      outputChannels === undefined ? undefined : checkInteger('outputChannels', outputChannels, 1, MAX_CHANNELS),
    channel,
    dither: checkFlag('dither', options.dither),
    chunkFrames: checkChunkFrames(withDefault(options.chunkFrames, 1)),
    bytes: checkFlag('bytes', options.bytes),
    timestamps: checkChoice('timestamps', withDefault(options.timestamps, true), [true, false]),
    kernel,
    plan,
    filterOptions: getRedesignOptions(fields, plan),
  };
}
