// The main entry's capture node: any filter, which can be changed, and a port for a Worker.
import { checkKeys } from '../../common/checks.ts';
import type { FilterOptions } from '../../design/options.ts';
import { SCRIPT } from '../../generated/worklet-main-capture.ts';
import type { SampleFormat } from '../../pcm/formats.ts';
import { NODE_DESIGNER, type NodeFilter, type PlanOption } from '../filters.ts';
import { RPC } from '../web-audio/base-node.ts';
import { createPort } from '../web-audio/create-port.ts';
import {
  type BasicCaptureControls,
  type CaptureRate,
  type CaptureType,
  type ChunkOptions,
  prepareCapturePlan,
} from './capture-node.ts';
import type { DeviceControls, DeviceOptions } from './microphone.ts';

/**
 * The options of `createCaptureNode`: an output rate and design options, or a plan; and the chunk format.
 *
 * Give either `outputRate`, with any design options, or `plan`.
 *
 * @group Microphone
 */
export type CaptureOptions<F extends SampleFormat = SampleFormat, Bytes extends boolean = false> = ChunkOptions<
  F,
  Bytes
> &
  ((Omit<FilterOptions, 'speedRange'> & CaptureRate) | PlanOption);

/**
 * The options of `openMicrophone`: a capture's options, and those of the device.
 *
 * - Give either `outputRate`, with any design options, or `plan`.
 * - `channels` over 1, or `channel` over 0, requests that many channels. It also turns off echo cancellation, noise
 *   suppression and gain control, which would mix them, unless `audio` says otherwise.
 * - A device with fewer is upmixed to `channels`. A `channel` that it lacks is a `RangeError`.
 *
 * @group Microphone
 */
export type MicrophoneOptions<
  F extends SampleFormat = SampleFormat,
  Context = AudioContext,
  Bytes extends boolean = false,
> = CaptureOptions<F, Bytes> & DeviceOptions<Context>;

export interface CaptureControls<F extends SampleFormat = 'f32', Bytes extends boolean = false>
  extends BasicCaptureControls<F, Bytes> {
  /** Crossfades over 20 ms to other design options, or to `{ plan }`. Options left out return to their defaults. */
  setFilter(filter: NodeFilter): Promise<void>;
  /** A port to transfer to a Worker, for `connectCapture`. Chunks go there from now on, and `readable` closes. */
  createPort(): MessagePort;
}

export interface MicrophoneControls<F extends SampleFormat = 'f32', Bytes extends boolean = false, Source = AudioNode>
  extends CaptureControls<F, Bytes>,
    DeviceControls<Source> {}

export const MAIN_CAPTURE: CaptureType = {
  designer: NODE_DESIGNER,
  script: SCRIPT,
  defineClass: (Base, builder, settings) =>
    class CaptureNode extends Base implements CaptureControls {
      readonly createPort = (): MessagePort => createPort(this[RPC], 'capture', { ...settings, paused: this.paused });
      readonly setFilter = async (filter: NodeFilter): Promise<void> => {
        checkKeys('filter', filter, NODE_DESIGNER.keys);
        await this[RPC].sendRequest({ type: 'plan', plan: prepareCapturePlan(builder, filter, settings.outputRate) });
      };
    },
};
