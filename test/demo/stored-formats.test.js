// The lab's links, saved tests and results.
import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromQuery, toQuery } from '../../demo/link.ts';
import { parseResults, parseSetup } from '../../demo/trial/formats/parse.ts';
import { protocolOf } from '../../demo/trial/formats/protocol.ts';
import { toCsv } from '../../demo/trial/report/csv.ts';
import { Pool } from '../../demo/trial/report/pool.ts';
import { tonesTest } from '../support/archive.js';
import { mushraRun, tripleRun } from '../support/runs.js';
import { SEEDED } from '../support/streams.js';

// Version 1 of each format, as users hold it. These must open in every later release.
const LINK =
  '?v=1&in=44100&out=16000.5&a=%7B%22quality%22%3A%7B%22passband%22%3A0.9%2C%22attenuation%22%3A60%7D%2C%22stages%22%3A%5B3%2C2%5D%7D&b=%7B%22method%22%3A%22hold%22%7D&overlay=0';
const TEST =
  '"id":"t","kind":"mushra","rate":8000,"trials":1,"seed":null,"conditions":[{"kind":"browser"},{"kind":"design","filter":{"quality":"best"}}],"items":["a"]';
const SETUP = `{"format":"polyphase-resampler/test","version":1,${TEST},"audio":[{"sampleRate":8000,"channels":["AAAAAAAAAD8AAAAA"]}]}`;
const RESULTS = `{"format":"polyphase-resampler/results","version":1,"id":"r","test":{${TEST}},"listener":"@a,\\n\\"b","seed":7,"contextRate":48000,"browser":"x","automated":true,"started":"2026-12-17T00:00:00.000Z","answers":[{"item":0,"scores":[100,10,40,60,90]}]}`;

const { setup: INDEX } = tonesTest({ items: 2, plan: '{}' });
const RESULTS_3 = {
  ...mushraRun([[100, 1, 2, 3, 4]]),
  version: 3,
  test: protocolOf(INDEX),
  answers: [0, 1].map((item) => ({ item, x: 1, said: item, seconds: 2.5 })),
};

describe('stored formats', () => {
  test('version 3 opens whole, and is not taken for version 2', () => {
    expect(parseSetup(JSON.stringify(INDEX))).toEqual(INDEX);
    expect(parseResults(JSON.stringify(RESULTS_3))).toEqual(RESULTS_3);
    expect(() => parseSetup(JSON.stringify({ ...INDEX, version: 2 }))).toThrow(/"itemRates" is missing or damaged/);
    expect(() => parseResults(JSON.stringify({ ...RESULTS_3, version: 2 }))).toThrow(/"itemRates"/);
  });

  test('version 1 opens whole', () => {
    const a = { quality: { passband: 0.9, attenuation: 60 }, stages: [3, 2] };
    expect(fromQuery(LINK)).toEqual({
      inputRate: 44100,
      outputRate: 16000.5,
      a,
      b: { method: 'hold' },
      overlay: false,
    });
    expect(toQuery(fromQuery(LINK))).toBe(LINK);
    expect(parseSetup(SETUP)).toEqual(JSON.parse(SETUP));
    expect(parseResults(RESULTS)).toEqual(JSON.parse(RESULTS));
  });

  test('stimuliHash is the SHA-256 of the audio, the headroom and the processing, and a change to any is refused', () => {
    // As it is hashed: with sorted keys and no spaces.
    const stimuli =
      '{"audio":[{"channels":["AAAAAAAAAD8AAAAA"],"sampleRate":48000}],"headroom":0.5,' +
      '"processing":[{"gain":1,"lag":0,"plans":[]},{"gain":0.75,"lag":3,"plans":[]}]}';
    const stimuliHash = createHash('sha256').update(stimuli).digest('hex');
    const { test } = tripleRun([[-1]]);
    const open = (text) =>
      parseSetup(
        JSON.stringify({ format: 'polyphase-resampler/test', version: 2, ...test, stimuliHash, ...JSON.parse(text) }),
      );
    expect(open(stimuli).stimuliHash).toBe(stimuliHash);
    for (const [was, now] of [
      ['D8A', 'D4A'],
      ['0.5', '0.4'],
      ['"lag":3', '"lag":4'],
    ])
      expect(() => open(stimuli.replace(was, now))).toThrow(/has changed since it was made/);
  });

  test('a later version, or another kind of file, is named as such', () => {
    expect(() => fromQuery('?v=2')).toThrow(/newer release/);
    expect(() => fromQuery('?v=x')).toThrow(/damaged at "v"/);
    expect(() => parseSetup(SETUP.replace('"version":1', '"version":4'))).toThrow(/newer release/);
    expect(() => parseResults(RESULTS.replace('"version":1', '"version":4'))).toThrow(/newer release/);
    expect(() => parseResults(SETUP)).toThrow(/not a results file/);
  });

  test('any damage gives our own message, or something that can be used', async () => {
    const use = [
      [
        decodeURIComponent(LINK),
        (text) =>
          expect(fromQuery(toQuery(fromQuery(text) ?? fromQuery(LINK)))).toEqual(fromQuery(text) ?? fromQuery(LINK)),
      ],
      [SETUP, (text) => expect(parseSetup(text).audio.length).toBe(1)],
      [JSON.stringify(INDEX), (text) => expect(parseSetup(text).stimuli).toEqual(INDEX.stimuli)],
      ...[JSON.parse(RESULTS), mushraRun([[100, 1, 2, 3, 4]]), tripleRun([[-1, 0.5]]), RESULTS_3].map((results) => [
        JSON.stringify(results),
        (text) => expect(toCsv(new Pool(parseResults(text)))).not.toMatch(/undefined|NaN/),
      ]),
    ];
    const junk = fc.oneof(fc.constantFrom('null', '-1', '1e999', '[]', '{}', '""', '"__proto__"', '2'), fc.string());
    await fc.assert(
      fc.property(fc.constantFrom(...use), fc.nat(), junk, ([text, check], at, replacement) => {
        const tokens = text.split(/("[^"]*"|[\d.]+|\[[^[\]]*\])/);
        try {
          check(tokens.with(at % tokens.length, replacement).join(''));
        } catch (error) {
          expect(error.message).toMatch(/^(its?|This link|that test was not) /);
        }
      }),
      { ...SEEDED, numRuns: 3000 },
    );
  });

  test('names stay text in a CSV', () => {
    expect(toCsv(new Pool(parseResults(RESULTS))).split('\r\n')[5]).toBe(
      `1,"t","mushra","'@a,\n""b",true,7,8000,48000,"x",1,"a","best","{""kind"":""design"",""filter"":{""quality"":""best""}}",90,false`,
    );
  });
});
