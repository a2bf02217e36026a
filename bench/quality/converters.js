// The converters that are compared. Each takes `{ inputRate, outputRate, input }`, and gives float samples.
import { execFileSync } from 'node:child_process';
import { resample } from 'polyphase-resampler';
import { resample as resampleLite } from 'polyphase-resampler/lite';
import { callInPage } from '../chromium.js';
import { QUANTUM, secretRabbit, speex } from '../speed/peers.js';

const floatsOf = (bytes) => new Float32Array(new Uint8Array(bytes).buffer);
const pipe = (program, words, input) =>
  floatsOf(execFileSync(program, words.split(' '), { input, maxBuffer: 2 ** 28 }));

const ours =
  (convert, quality, options) =>
  ({ inputRate, outputRate, input }) =>
    convert(input, { inputRate, outputRate, quality, ...options });

const sox =
  (quality) =>
  ({ inputRate, outputRate, input }) =>
    pipe('sox', `-V1 -t f32 -c 1 -r ${inputRate} - -t f32 - rate ${quality} ${outputRate}`, input);

function ffmpeg({ inputRate, outputRate, input }, ...options) {
  const filter = [`aresample=${outputRate}`, ...options].join(':');
  return pipe('ffmpeg', `-v error -f f32le -ac 1 -ar ${inputRate} -i - -af ${filter} -f f32le -`, input);
}

const DOUBLES = 'internal_sample_fmt=dblp';

/** swr's cutoff is a share of the output's Nyquist frequency, even when the input's is lower. */
function tunedSwr(job) {
  const cutoff = 0.975 * Math.min(1, job.inputRate / job.outputRate);
  return ffmpeg(job, 'filter_size=512', 'kaiser_beta=16', `cutoff=${cutoff}`, DOUBLES);
}

/** The probe ends in silence, which brings out all of a stream's tail. */
const streamed =
  (create, options) =>
  async ({ inputRate, outputRate, input }) => {
    const stream = await create({ inputRate, outputRate, channels: 1, ...options });
    const output = new Float32Array(Math.ceil((input.length * outputRate) / inputRate));
    for (let read = 0, written = 0; read + QUANTUM <= input.length; read += QUANTUM) {
      stream.input[0].set(input.subarray(read, read + QUANTUM));
      const frames = stream.run();
      output.set(stream.output[0].subarray(0, frames), written);
      written += frames;
    }
    return output;
  };

const inPage =
  (page, way) =>
  async ({ inputRate, outputRate }) =>
    floatsOf(Buffer.from(await callInPage(page, way, { inputRate, outputRate }), 'base64'));

/** `pages` has a page for each browser's name, which can import browser-page.js and fetch the probes. */
export const convertersOf = (pages) => ({
  ...Object.fromEntries(
    ['fast', 'medium', 'high', 'best'].map((preset) => [`Ours, ${preset}`, ours(resample, preset)]),
  ),
  'Ours, high, maxLatency 0.04': ours(resample, 'high', { maxLatency: 0.04 }),
  'Ours, lite high': ours(resampleLite, 'high'),
  'SoX -h': sox('-h'),
  'SoX -v': sox('-v'),
  'FFmpeg swr, default': (job) => ffmpeg(job),
  'FFmpeg swr, tuned': tunedSwr,
  'FFmpeg soxr, default': (job) => ffmpeg(job, 'resampler=soxr'),
  'FFmpeg soxr, precision 33': (job) => ffmpeg(job, 'resampler=soxr', 'precision=33', DOUBLES),
  'speex 8': streamed(speex, { quality: 'high' }),
  'speex 10': streamed(speex, { quality: 'best' }),
  'libsamplerate medium': streamed(secretRabbit, { quality: 'high' }),
  'libsamplerate best': streamed(secretRabbit, { quality: 'best' }),
  ...Object.fromEntries(
    Object.entries(pages).flatMap(([browser, page]) => [
      [`${browser} source node`, inPage(page, 'viaBufferSource')],
      [`${browser} decodeAudioData`, inPage(page, 'viaDecoding')],
    ]),
  ),
});
