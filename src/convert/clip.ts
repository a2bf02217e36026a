// Converts a whole clip: one channel, an array of them, or an `AudioBuffer`.
import { checkChannels } from '../common/check-channels.ts';
import { checkChoice, formatValue, getTypeName, requireObject, withDefault } from '../common/checks.ts';
import type { Engine, EnginePlan } from '../engine/engine.ts';
import { allocateOutput } from '../engine/planar-stream.ts';
import { createAudioBufferLike, isAudioBuffer } from '../pcm/audio-buffer.ts';
import type { AudioBufferLike } from '../pcm/audio-chunk.ts';
import { type Designer, resolveOptions } from './designer.ts';
import { convertWithEdges, EDGES, type Edges } from './edges.ts';

export interface EdgeOptions {
  /**
   * How the clip is padded at each end: with zeros, with its first and last samples held, or by repeating it.
   *
   * Default `'silence'`, against which a clip that starts or ends far from zero rings. See `resample` for how to
   * choose.
   */
  readonly edges?: Edges;
}

export type Clip = Float32Array | readonly Float32Array[] | AudioBufferLike;

/** Returns the same kind of clip as `input`. */
export function convertClip(designer: Designer, input: Clip, options: object): Clip {
  if (isAudioBuffer(input)) return convertAudioBuffer(designer, input, options);
  const isMono = getTypeName(input) === 'Float32Array';
  const planes = (isMono ? [input] : input) as readonly Float32Array[];
  const frameCount = checkChannels('input', planes, planes?.length, true);
  const edges = checkChoice('edges', withDefault(requireObject('options', options).edges, 'silence'), EDGES);
  const resolved = resolveOptions(designer, options, ['edges'], planes.length);
  checkChannels('input', planes, resolved.channels, true);

  const engine = designer.createEngine(resolved);
  const output = allocateOutput(planes.length, engine.getRemainingFrames(frameCount));
  if (edges === 'silence' || frameCount === 0) convertZeroPadded(engine, planes, output);
  else convertWithEdges(designer, engine, planes, edges, output);
  return isMono ? output[0] : output;
}

function convertAudioBuffer(designer: Designer, input: AudioBufferLike, options: object): AudioBufferLike {
  const { sampleRate, numberOfChannels } = input;
  const fields = requireObject('options', options) as Partial<EnginePlan> & { plan?: EnginePlan };
  const { plan, inputRate = plan?.inputRate ?? sampleRate, outputRate = plan?.outputRate } = fields;
  if (inputRate !== sampleRate) {
    throw new RangeError(
      `The input rate must be the AudioBuffer's own, ${sampleRate} Hz; got ${formatValue(inputRate)}`,
    );
  }
  const planes = Array.from({ length: numberOfChannels }, (_, c) => input.getChannelData(c));
  const output = convertClip(designer, planes, { ...options, inputRate }) as Float32Array[];
  return createAudioBufferLike(input, output, outputRate as number);
}

function convertZeroPadded(engine: Engine, clip: readonly Float32Array[], output: readonly Float32Array[]): void {
  let writtenFrames = 0;
  for (let start = 0; start < clip[0].length; start += engine.chunkFrames) {
    // The engine copies whole arrays many times faster than parts of them, and allocating views is acceptable here.
    const block = clip.map((plane) => plane.subarray(start, start + engine.chunkFrames));
    writtenFrames += engine.process(block, 0, block[0].length, output, writtenFrames);
  }
  engine.flush(output, writtenFrames);
}
