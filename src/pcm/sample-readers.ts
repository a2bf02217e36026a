// The loops that convert stored samples to floats. Each format has its own, because a float that is returned from a call
// to one of several functions is boxed, which allocates.
import { allocatePlanes, createDataView, type Planes } from './buffers.ts';
import { getSampleBytes, type InputFormat } from './formats.ts';
import { decodeALaw, decodeMuLaw } from './g711.ts';

/** Fills `plane` from index `i` to `end` with the samples at byte offset `offset`, `offset + stride`, and so on. */
type ChannelReader = (
  view: DataView,
  offset: number,
  stride: number,
  plane: Float32Array,
  i: number,
  end: number,
) => void;

const CHANNEL_READERS: Record<InputFormat, ChannelReader> = {
  f32(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getFloat32(offset, true);
  },
  f64(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getFloat64(offset, true);
  },
  s8(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getInt8(offset) / 2 ** 7;
  },
  s16(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getInt16(offset, true) / 2 ** 15;
  },
  s16be(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getInt16(offset) / 2 ** 15;
  },
  s24(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride)
      plane[i] = (view.getUint16(offset, true) | (view.getInt8(offset + 2) << 16)) / 2 ** 23;
  },
  s32(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = view.getInt32(offset, true) / 2 ** 31;
  },
  u8(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = (view.getUint8(offset) - 128) / 2 ** 7;
  },
  mulaw(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = decodeMuLaw(view.getUint8(offset)) / 2 ** 15;
  },
  alaw(view, offset, stride, plane, i, end) {
    for (; i < end; i++, offset += stride) plane[i] = decodeALaw(view.getUint8(offset)) / 2 ** 15;
  },
};

/** Deinterleaves `frameCount` frames from `byteOffset` into `planes`, from `index` on. */
export function readFrames(
  format: InputFormat,
  view: DataView,
  byteOffset: number,
  frameCount: number,
  planes: readonly Float32Array[],
  index: number,
): void {
  const readChannel = CHANNEL_READERS[format];
  const sampleBytes = getSampleBytes(format);
  for (let c = 0; c < planes.length; c++) {
    readChannel(view, byteOffset + c * sampleBytes, planes.length * sampleBytes, planes[c], index, index + frameCount);
  }
}

/** Returns the whole frames of `bytes` as new planes. */
export function decodeFrames(bytes: Uint8Array, format: InputFormat, channelCount: number): Planes {
  const frameCount = Math.floor(bytes.length / (channelCount * getSampleBytes(format)));
  const planes = allocatePlanes(channelCount, frameCount);
  readFrames(format, createDataView(bytes), 0, frameCount, planes, 0);
  return planes;
}
