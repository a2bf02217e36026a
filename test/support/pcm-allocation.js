// Run by test/pcm/process-into.test.js in a process of its own, with --expose-gc. Prints the bytes that one call of
// `PcmResampler.processInto` allocates in steady use, for each format and mix.
import * as main from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import { measureAllocation } from './measure-allocation.js';
import { noise } from './signals.js';
import { buildWav } from './wav.js';

const FORMATS = ['f32', 's8', 's16', 's16be', 's24', 's32', 'u8', 'mulaw', 'alaw'];
const RATES = { inputRate: 48000, outputRate: 16000, quality: 'fast' };
const FRAMES = 96;

function encodeNoise(outputFormat, sampleCount) {
  return new main.PcmResampler({ inputRate: 8000, outputRate: 8000, outputFormat }).process(noise(sampleCount));
}

const copyBytes = (samples) => Buffer.from(new Uint8Array(samples.buffer));

/** `split` makes the chunks that take turns, from the input's own array. */
function createWork(options, split = (samples) => [samples], frameCount = FRAMES, { PcmResampler } = main) {
  const resampler = new PcmResampler({ ...RATES, ...options });
  const { format, inputFormat = format ?? 's16', channels = 1 } = options;
  const chunks = split(encodeNoise(inputFormat, frameCount * channels));
  const OutputArray = resampler.flush().constructor;
  const output = new OutputArray(4 * resampler.maxOutputFrames(frameCount) * resampler.outputChannels);
  let turn = 0;
  return { step: () => resampler.processInto(chunks[turn++ % chunks.length], output) };
}

const splitInFrame = (samples) => [copyBytes(samples).subarray(0, 37), copyBytes(samples).subarray(37)];

/** A WAV of unknown length, whose chunks end inside a frame, and one of them in what could be a header. */
function createWavWork(channelCount, options, wavOptions) {
  const resampler = new main.PcmResampler({ outputRate: 16000, quality: 'fast', ...options });
  const wav = buildWav(Array(channelCount).fill(noise(FRAMES)), 48000, { length: 0, ...wavOptions });
  const data = wav.subarray(wav.indexOf('data') + 8);
  data.write('RI', 35);
  const chunks = [data.subarray(0, 37), data.subarray(37)];
  const output = new Float32Array(channelCount * resampler.maxOutputFrames(FRAMES));
  resampler.processInto(wav, output);
  let turn = 0;
  return { step: () => resampler.processInto(chunks[turn++ % 2], output) };
}

const WORK = {
  control: {
    step() {
      globalThis.kept = FORMATS.slice(1);
    },
  },
  'a stereo WAV': createWavWork(2),
  'an 8-bit WAV': createWavWork(1, {}, { bits: 8 }),
  'a 5.1 WAV of doubles to stereo': createWavWork(6, { outputChannels: 2 }, { float: true, bits: 64, mask: 0x60f }),
  'no format': createWork({}),
  'planar arrays': createWork({ channels: 2 }, () => [[noise(FRAMES), noise(FRAMES)]]),
  'an ArrayBuffer': createWork({ format: 's16' }, (samples) => [samples.buffer]),
  'a DataView': createWork({ format: 's16' }, (samples) => [new DataView(samples.buffer)]),
  'over 64 kB': createWork({ format: 's32', channels: 64, channel: 3 }, undefined, 300),
  chunkFrames: createWork({ format: 's16', chunkFrames: 160 }),
  'one channel': createWork({ format: 's16', channels: 2, channel: 1 }),
  'the JavaScript kernel': createWork({ format: 's16', kernel: 'js' }),
  'equal rates': createWork({ format: 's16', outputRate: 48000 }),
  'the lite entry': createWork({ format: 's24', channels: 6, outputChannels: 2 }, splitInFrame, FRAMES, lite),
};
for (const format of FORMATS) {
  WORK[format] = createWork({ format, channels: 2 });
  WORK[`${format} as dithered bytes`] = createWork({ format, channels: 2, bytes: true, dither: true }, splitInFrame);
}
for (const [channels, outputChannels] of [
  [1, 2],
  [2, 1],
  [4, 2],
  [6, 1],
  [6, 2],
  [8, 6],
  [16, 2],
]) {
  WORK[`${channels} to ${outputChannels} channels`] = createWork({ format: 's16', channels, outputChannels });
}

console.log(
  JSON.stringify(Object.fromEntries(Object.entries(WORK).map(([name, work]) => [name, measureAllocation(work)]))),
);
