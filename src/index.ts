/**
 * The microphone, the player, clips and streams, and the plans that they run.
 *
 * - Counts are in frames, times in seconds and rates in hertz.
 * - A bad value or an unknown option throws a `TypeError` or a `RangeError` that names it, and changes nothing.
 * - It imports without a browser, as an ES module or by `require`.
 * - CHANGELOG.md has the upgrade step for each change of documented behaviour.
 *
 * See docs/contract.md for what every conversion promises, and for the limits.
 *
 * @packageDocumentation
 * @module polyphase-resampler
 */

export type { KernelName } from './common/run-options.ts';
export type { Method } from './design/conversion-spec.ts';
export type { DesignOptions, FilterOptions, Quality } from './design/options.ts';
export type { Preset } from './design/presets.ts';
export { design } from './design/resolve-plan.ts';
export { designRoundTrip, type RoundTripDesignOptions } from './design/round-trip.ts';
export type { Samples } from './engine/planar-stream.ts';
export type { CaptureClient } from './nodes/capture/capture-client.ts';
export { connectCapture } from './nodes/capture/connect-capture.ts';
export type { CaptureOptions, MicrophoneOptions } from './nodes/capture/main-capture.ts';
export type { NodeFilter } from './nodes/filters.ts';
export {
  type CaptureNode,
  createCaptureNode,
  createPlayerNode,
  createRoundTripNode,
  type FixedSpeedPlayerNode,
  type MicrophoneNode,
  openMicrophone,
  type PlayerNode,
  type RoundTripNode,
} from './nodes/native.ts';
export { connectPlayer } from './nodes/player/connect-player.ts';
export type { PlayerOptions } from './nodes/player/main-player.ts';
export type { PlayerClient } from './nodes/player/main-player-client.ts';
export type { Track, TrackId, TrackOptions, TrackResult, WritableTrack, WriteOptions } from './nodes/player/track.ts';
export type { TrackSource } from './nodes/player/track-source.ts';
export type { RoundTripOptions } from './nodes/round-trip/round-trip-node.ts';
export type { FailureEvent } from './nodes/web-audio/client.ts';
export type { PcmChunk } from './pcm/decoder.ts';
export { encodeWav, type WavOptions } from './pcm/encode-wav.ts';
export type { SampleArrays, SampleFormat } from './pcm/formats.ts';
export type { InputInfo } from './pcm/input-info.ts';
export type { AudioChunk } from './pcm/stream-decoder.ts';
export { PcmResampler, type PcmResamplerOptions } from './pcm-resampler.ts';
export type { Achieved, Costs, Curve, Plan, Stage, Structure } from './plan/plan.ts';
export { loadPlan, savePlan } from './plan/plan-json.ts';
export type { RoundTripPlan } from './plan/round-trip-plan.ts';
export type {} from './platform.ts';
export { ResampleStream, type ResampleStreamOptions } from './resample-stream.ts';
export { Resampler, type ResamplerOptions, resample } from './resampler.ts';
