// The part of ogv.js that is used: libvorbis, compiled to WebAssembly. The package has no types of its own.
declare module 'ogv/dist/ogv-decoder-audio-vorbis-wasm.js' {
  /** Each method calls back before it returns. `ok` is 0 for a packet that could not be decoded. */
  interface VorbisDecoder {
    readonly audioFormat: { readonly channels: number; readonly rate: number } | null;
    /** The channels that the last audio packet gave. */
    audioBuffer: Float32Array[] | null;
    init(done: () => void): void;
    processHeader(packet: Uint8Array, done: (ok: number) => void): void;
    processAudio(packet: Uint8Array, done: (ok: number) => void): void;
  }
  export default function createDecoder(options: { wasmBinary: ArrayBuffer }): Promise<VorbisDecoder>;
}
