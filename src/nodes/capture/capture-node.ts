// The capture node's options and class. Its processor is in worklet/capture/, and capture-client.ts receives the
// chunks.

import { checkInteger } from '../../common/checks.ts';
import type { EnginePlan } from '../../engine/engine.ts';
import { createDitherSeed } from '../../pcm/dither.ts';
import { checkChunkFrames, checkFlag, checkFormat, type SampleFormat } from '../../pcm/formats.ts';
import type { CaptureSettings } from '../../protocol/settings.ts';
import { startContext } from '../web-audio/autoplay.ts';
import { type BaseNode, CLIENT, type NodeClass, type NodeControls } from '../web-audio/base-node.ts';
import { createKeepAliveConnect } from '../web-audio/keep-alive.ts';
import {
  checkMaxBuffered,
  NodeBuilder,
  type NodeDefinition,
  type NodeOptions,
  type NodeType,
  type Platform,
} from '../web-audio/node-builder.ts';
import { CaptureClient, type CaptureClientSettings } from './capture-client.ts';

/** The rate of a capture's chunks. */
export type CaptureRate = {
  /** The chunks' rate, in hertz. */
  readonly outputRate: number;
};

/** A capture's options other than its filter: the chunk format. */
export type ChunkOptions<F extends SampleFormat, Bytes extends boolean> = NodeOptions & {
  /**
   * The format of the chunks' samples. Default `'f32'`; `'s16'` is half the size, and what most speech services take.
   */
  readonly format?: F;
  /**
   * Gives chunks as `Uint8Array`s whatever their format, as a `Response`, a file and `toBase64` need. Default false.
   */
  readonly bytes?: Bytes;
  /**
   * The frames in each chunk: 1 to 2²⁰.
   *
   * Default: 20 ms of them. Fewer give less delay, and more messages.
   *
   * - The last chunk before a pause or the end may be shorter.
   */
  readonly chunkFrames?: number;
  /** The one input channel to take, from 0 to 31. By default all are mixed. It needs `channels` to be 1. */
  readonly channel?: number;
  /** Adds triangular noise of one step before rounding to integers. Default false. */
  readonly dither?: boolean;
  /**
   * The maximum duration of unread audio, in seconds. Default 1800.
   *
   * Past that the capture stops and fires `error`, and the stream errors after its last chunk.
   */
  readonly maxBuffered?: number;
};

/** The members of every entry's capture node. */
export interface BasicCaptureControls<F extends SampleFormat, Bytes extends boolean>
  extends NodeControls,
    Pick<CaptureClient<F, Bytes>, 'readable' | 'outputRate' | 'channels' | 'chunkFrames' | 'clips' | 'paused'>,
    Pick<CaptureClient<F, Bytes>, 'timeOf' | 'pause' | 'resume' | 'end' | 'values' | typeof Symbol.asyncIterator> {}

export type BasicCaptureNode = BaseNode<CaptureClient> & BasicCaptureControls<'f32', false>;

export interface CaptureType extends NodeType {
  /** Returns the subclass of `Base` that has this entry's members. */
  defineClass(
    Base: NodeClass<BasicCaptureNode>,
    builder: NodeBuilder,
    settings: CaptureClientSettings,
  ): NodeClass<BasicCaptureNode>;
}

function defineCaptureNode(Base: NodeClass<BaseNode<CaptureClient>>): NodeClass<BasicCaptureNode> {
  return class extends Base {
    override readonly connect = createKeepAliveConnect(this);
    readonly timeOf = this[CLIENT].timeOf.bind(this[CLIENT]);
    readonly pause = this[CLIENT].pause.bind(this[CLIENT]);
    readonly resume = this[CLIENT].resume.bind(this[CLIENT]);
    readonly end = this[CLIENT].end.bind(this[CLIENT]);
    readonly values = this[CLIENT].values.bind(this[CLIENT]);
    readonly [Symbol.asyncIterator] = () => this[CLIENT].values();

    get readable() {
      return this[CLIENT].readable;
    }
    get outputRate() {
      return this[CLIENT].outputRate;
    }
    get channels() {
      return this[CLIENT].channels;
    }
    get chunkFrames() {
      return this[CLIENT].chunkFrames;
    }
    get paused() {
      return this[CLIENT].paused;
    }
    get clips() {
      return this[CLIENT].clips;
    }
    set clips(value: number) {
      this[CLIENT].clips = value;
    }
  };
}

const CAPTURE_KEYS = ['outputRate', 'format', 'bytes', 'chunkFrames', 'channel', 'dither', 'maxBuffered'];

/** The plan for `options`, in the form that is posted to the processor. It must convert to `outputRate`, if given. */
export function prepareCapturePlan(
  { designer, context }: NodeBuilder,
  options: object,
  outputRate?: number,
): EnginePlan {
  const inputRate = context.sampleRate;
  const plan = designer.resolvePlan(options, { inputRate, ...(outputRate && { outputRate }) });
  if (plan.inputRate === inputRate && plan.outputRate === (outputRate ?? plan.outputRate) && !plan.speedRange)
    return designer.preparePlan(plan);
  throw new RangeError(
    `plan must convert the context's ${inputRate} Hz${outputRate ? ` to ${outputRate} Hz` : ''} at a fixed speed; got ` +
      `${plan.inputRate} to ${plan.outputRate} Hz${plan.speedRange ? ' with a speedRange' : ''}`,
  );
}

/**
 * Validates a capture's options, which may also have `otherKeys`, without creating a node. The returned `design` runs
 * the steps that are slow but cannot fail.
 */
export function prepareCapture(
  platform: Platform,
  type: CaptureType,
  context: BaseAudioContext,
  options: ChunkOptions<SampleFormat, boolean>,
  otherKeys: readonly string[] = [],
): { builder: NodeBuilder; design(): NodeDefinition<CaptureClient, BasicCaptureNode> } {
  const builder = new NodeBuilder(platform, context, type, options, [...CAPTURE_KEYS, ...otherKeys]);
  const { channels } = builder;
  const format = checkFormat('format', options.format);
  const dither = checkFlag('dither', options.dither);
  const bytes = checkFlag('bytes', options.bytes);
  const maxBuffered = checkMaxBuffered(options.maxBuffered);
  const channel = options.channel === undefined ? undefined : checkInteger('channel', options.channel, 0, 31);
  if (channel !== undefined && channels > 1)
    throw new RangeError(`channel requires channels: 1; got channels: ${channels}`);
  const snapshot = { ...options };
  if (snapshot.chunkFrames !== undefined) checkChunkFrames(snapshot.chunkFrames);
  const eagerPlan = builder.designer.canDefer(snapshot, { inputRate: context.sampleRate })
    ? undefined
    : prepareCapturePlan(builder, snapshot);

  function design(): NodeDefinition<CaptureClient, BasicCaptureNode> {
    const plan = eagerPlan ?? prepareCapturePlan(builder, snapshot);
    const { outputRate } = plan;
    const { kernel } = builder;
    const chunkFrames = snapshot.chunkFrames ?? Math.max(1, Math.round(0.02 * outputRate));
    const { length } = context as Partial<OfflineAudioContext>;
    const processorOptions: CaptureSettings = {
      plan,
      channels,
      kernel,
      format,
      ditherSeed: createDitherSeed(dither),
      chunkFrames,
      channel,
      length,
    };
    const settings = { format, bytes, channels, outputRate, chunkFrames, maxBuffered, paused: false };

    return {
      options: {
        processorOptions,
        outputChannelCount: [1],
        // Mono is mixed in the processor: the browser's rule keeps only the first of 3, 5, or 7 and more channels.
        ...(channels > 1 ? { channelCount: channels, channelCountMode: 'explicit' } : { channelCountMode: 'max' }),
      },
      createClient: (rpc) => new CaptureClient(rpc, settings),
      defineClass: (Base) => type.defineClass(defineCaptureNode(Base), builder, settings),
    };
  }
  return { builder, design };
}

export async function buildCapture<N>(
  platform: Platform,
  type: CaptureType,
  context: BaseAudioContext,
  options: ChunkOptions<SampleFormat, boolean>,
): Promise<N> {
  const { builder, design } = prepareCapture(platform, type, context, options);
  // Before any gesture, the autoplay policy blocks every context. After one, a suspension may be deliberate.
  if (globalThis.navigator?.userActivation?.hasBeenActive === false) startContext(context);
  return builder.build(design()) as Promise<N>;
}
