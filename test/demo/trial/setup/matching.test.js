import { expect, test } from 'vitest';
import { matchName } from '../../../../demo/trial/setup/matching.ts';

const ITEMS = ['piano.wav', 'piano solo.flac', 'item1.wav', 'item10.wav', 'Musical phrase', '01.wav', 'flûte.wav'];

test.each([
  ['piano-sox.wav', 'piano.wav', 'sox'],
  ['SoX_Piano_48k.flac', 'piano.wav', 'SoX 48k'],
  ['piano_solo.44.1k.wav', 'piano solo.flac', '44.1k'],
  ['piano.wav', 'piano.wav', ''],
  ['piano.wav.r8brain.wav', 'piano.wav', 'wav r8brain'],
  ['item10-conv2.wav', 'item10.wav', 'conv2'],
  ['item1_ffmpeg.wav', 'item1.wav', 'ffmpeg'],
  ['musical-phrase-speex.wav', 'Musical phrase', 'speex'],
  ['01_swr.wav', '01.wav', 'swr'],
  ['flu\u0302te-sox.wav', 'flûte.wav', 'sox'],
  ['piano-ffmpeg6.1.wav', 'piano.wav', 'ffmpeg6.1'],
  ['pianos.wav', undefined, undefined],
  ['item1-item10.wav', undefined, undefined],
])('%s is of %s', (file, item, rest) => {
  const found = matchName(
    file,
    ITEMS.map((name) => ({ name })),
  );
  expect([found?.item.name, found?.rest]).toEqual([item, rest]);
});
