// Declares the platform types that the public types refer to, so that they type-check with no DOM library. Where a
// library does declare one, the two declarations merge.
// biome-ignore-all lint/suspicious/noExplicitAny: to merge, the type parameters must be the platform's own.
// biome-ignore-all lint/correctness/noUnusedVariables: the same.

declare global {
  interface AbortSignal {}
  interface AudioContext {}
  interface AudioContextOptions {}
  interface AudioNode {}
  interface AudioParam {}
  interface AudioWorkletNode {}
  interface AudioWorkletNodeOptions {}
  interface BaseAudioContext {}
  interface Blob {}
  interface Event {}
  interface EventTarget {}
  interface MediaStream {}
  interface MediaStreamTrack {}
  interface MediaTrackConstraints {}
  interface MessagePort {}
  interface ReadableStream<R = any> {}
  interface Response {}
  interface TransformStream<I = any, O = any> {}
  interface URL {}
  interface WritableStream<W = any> {}
  namespace WebAssembly {
    interface Module {}
  }
}

export type {};
