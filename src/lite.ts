/**
 * The main entry's everyday calls on one plain filter, at a small size.
 *
 * A program for it runs on the main entry with only its import changed.
 *
 * - Its filter takes only the rates, and a `quality` of `'high'`, `'medium'` or `'fast'`.
 * - It lacks plans, speeds, live mode, `setFilter`, Workers' ports and the round trip.
 * - Its types leave those out. At run time they throw an error that names the main entry.
 * - CHANGELOG.md has the upgrade step for each change of documented behaviour.
 *
 * See docs/integration.md for which entry to take.
 *
 * @packageDocumentation
 * @module polyphase-resampler/lite
 */

export type { KernelName } from './common/run-options.ts';
export type { Samples } from './engine/planar-stream.ts';
export {
  type CaptureNode,
  type CaptureOptions,
  createCaptureNode,
  type MicrophoneNode,
  type MicrophoneOptions,
  openMicrophone,
} from './lite/capture.ts';
export type { FilterOptions, Preset } from './lite/options.ts';
export { PcmResampler, type PcmResamplerOptions, ResampleStream, type ResampleStreamOptions } from './lite/pcm.ts';
export { createPlayerNode, type PlayerNode, type PlayerOptions } from './lite/player.ts';
export { Resampler, type ResamplerOptions, resample } from './lite/resampler.ts';
export type { Track, TrackId, TrackOptions, TrackResult, WritableTrack, WriteOptions } from './nodes/player/track.ts';
export type { TrackSource } from './nodes/player/track-source.ts';
export type { FailureEvent } from './nodes/web-audio/client.ts';
export type { PcmChunk } from './pcm/decoder.ts';
export { encodeWav, type WavOptions } from './pcm/encode-wav.ts';
export type { SampleArrays, SampleFormat } from './pcm/formats.ts';
export type { InputInfo } from './pcm/input-info.ts';
export type { AudioChunk } from './pcm/stream-decoder.ts';
export type {} from './platform.ts';
