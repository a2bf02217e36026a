// convert.js
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { PcmResampler } from 'polyphase-resampler';

const [input, output] = process.argv.slice(2);
const ffmpeg = spawn('ffmpeg', ['-v', 'error', '-i', input, '-c:a', 'pcm_f32le', '-f', 'wav', '-'], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
const closed = once(ffmpeg, 'close');
const resampler = new PcmResampler({
  minInputRate: 8000,
  outputRate: 16000,
  outputFormat: 's16',
  outputChannels: 1,
  bytes: true,
});

async function* converted() {
  for await (const chunk of ffmpeg.stdout) yield resampler.process(chunk);
  yield resampler.flush();
}

await pipeline(converted, createWriteStream(output));
if ((await closed)[0] !== 0) throw new Error(`FFmpeg could not read ${input}`);
