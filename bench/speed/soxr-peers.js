// The lite entry and the WebAssembly peers against native libsoxr HQ, 128 frames at a time. They have a process of their own,
// since code that both entries share runs slower once it has met both of their engines.
import { Resampler } from 'polyphase-resampler/lite';
import { printTable } from '../table.js';
import { ours, secretRabbit, speex } from './peers.js';
import { PATHS, raceSoxr } from './soxr-race.js';
import { geometricMean, withNoise } from './timing.js';

const CONTENDERS = {
  'Lite, high': (path) => ours({ ...path, Converter: Resampler }),
  'speex 8': (path) => speex({ ...path, quality: 'high' }),
  'libsamplerate best': (path) => secretRabbit({ ...path, quality: 'best' }),
};

const results = [];
for (const path of PATHS) {
  const contenders = (await Promise.all(Object.values(CONTENDERS).map((make) => make(path)))).map(withNoise);
  const { own } = raceSoxr([path], contenders);
  results.push(own.map(({ gain }, i) => ({ gain, delay: contenders[i].resampler?.latency ?? contenders[i].delay })));
}
printTable(
  `Others beside native libsoxr HQ: geometric means over ${PATHS.length} paths`,
  ['Converter', 'Speed', 'Delay, ms'],
  Object.keys(CONTENDERS).map((name, i) => {
    const [gain, delay] = ['gain', 'delay'].map((key) => geometricMean(results.map((result) => result[i][key])));
    return [name, gain.toPrecision(2), delay ? (1000 * delay).toFixed(1) : ''];
  }),
);
