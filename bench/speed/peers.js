import libsamplerate from '@alexanderolsen/libsamplerate-js';
import loadSpeex from '@echogarden/speex-resampler-wasm/simd';
import { Resampler } from 'polyphase-resampler';
import { planesOf } from '../../test/support/streams.js';

export const QUANTUM = 128;
/** The most frames that a quantum gives at any ratio here. */
const ROOM = 2048;

/** The setting of each peer that a preset is set against. */
export const SPEEX = { fast: 3, medium: 5, high: 8, best: 10 };
export const LIBSAMPLERATE = {
  medium: 'SRC_SINC_FASTEST',
  high: 'SRC_SINC_MEDIUM_QUALITY',
  best: 'SRC_SINC_BEST_QUALITY',
};

// Each contender has `input` arrays to fill, in its own layout, and `run`, which converts a quantum of them into
// `output`, copying included, and returns the frames written.

export function ours({ channels = 2, frames = QUANTUM, speed, Converter = Resampler, ...options }) {
  const resampler = new Converter({ channels, ...options });
  if (speed) resampler.setSpeed(speed);
  const input = planesOf(channels, frames);
  const output = planesOf(channels, resampler.maxOutputFrames(frames));
  return { input, output, resampler, run: () => resampler.processInto(input, output) };
}

let speexModule;

export async function speex({ inputRate, outputRate, quality, channels = 2 }) {
  speexModule ??= await loadSpeex();
  const wasm = speexModule;
  const [counts, from, to] = [16, 4 * channels * QUANTUM, 4 * channels * ROOM].map((bytes) => wasm._malloc(bytes));
  const state = wasm._speex_resampler_init(channels, inputRate, outputRate, SPEEX[quality], counts);
  const [input, output] = [planesOf(1, channels * QUANTUM), planesOf(1, channels * ROOM)];
  const run = () => {
    wasm.HEAPF32.set(input[0], from >> 2);
    wasm.HEAPU32[counts >> 2] = QUANTUM;
    wasm.HEAPU32[(counts >> 2) + 1] = ROOM;
    wasm._speex_resampler_process_interleaved_float(state, from, counts, to, counts + 4);
    const frames = wasm.HEAPU32[(counts >> 2) + 1];
    output[0].set(wasm.HEAPF32.subarray(to >> 2, (to >> 2) + channels * frames));
    return frames;
  };
  return { input, output, run, delay: wasm._speex_resampler_get_input_latency(state) / inputRate };
}

export async function secretRabbit({ inputRate, outputRate, quality, channels = 2 }) {
  const converterType = libsamplerate.ConverterType[LIBSAMPLERATE[quality]];
  const converter = await libsamplerate.create(channels, inputRate, outputRate, { converterType });
  const [input, output] = [planesOf(1, channels * QUANTUM), planesOf(1, channels * ROOM)];
  const written = { frames: 0 };
  const run = () => {
    converter.full(input[0], output[0], written);
    return written.frames;
  };
  return { input, output, run };
}
