// Pooling and screening. statistics.peer.test.js checks the statistics against SciPy.
import { describe, expect, test } from 'vitest';
import { describeFilter } from '../../../../demo/filter.ts';
import { parseResults } from '../../../../demo/trial/formats/parse.ts';
import { canonicalJson, stimulusNames } from '../../../../demo/trial/formats/protocol.ts';
import { readJson } from '../../../../demo/trial/formats/read-json.ts';
import { toCsv } from '../../../../demo/trial/report/csv.ts';
import { Pool } from '../../../../demo/trial/report/pool.ts';
import { meanRatings, pairedComparisons } from '../../../../demo/trial/report/ratings.ts';
import { screen } from '../../../../demo/trial/report/screening.ts';
import { releasedText } from '../../../support/demo-released.js';
import { abxRun, mushraRun, tripleRun } from '../../../support/runs.js';

const GOOD = [100, 20, 50, 70, 90];
/** Ten items, with other scores on those listed. */
const scored = (changes = {}, fields = {}) =>
  mushraRun(
    Array.from({ length: 10 }, (_, item) => changes[item] ?? GOOD),
    fields,
  );
const flagsOf = (runs) => {
  const { flags } = screen(runs);
  return runs.map((run) => flags.get(run)?.slice(0, 12));
};
const oldRun = (n) => parseResults(releasedText(`mushra-signal/results-${n}.json`));

describe('MUSHRA screening', () => {
  const missed = [89, 20, 50, 70, 100];
  const fooled = [100, 20, 91, 70, 90];
  const others = () => [scored(), scored(), scored()];

  test('the hidden reference may be under 90 on 15% of items, and no more', () => {
    expect(flagsOf([scored({ 0: missed, 1: [90, 20, 50, 70, 100] }), scored({ 0: missed, 1: missed })])).toEqual([
      undefined,
      'hidden refer',
    ]);
  });

  test('the mid anchor may be over 90 on 15% of items, and no more', () => {
    expect(flagsOf([scored({ 0: fooled, 1: [100, 20, 90, 70, 90] }), ...others()])[0]).toBe(undefined);
    expect(flagsOf([scored({ 0: fooled, 1: fooled }), ...others()])[0]).toBe('7 kHz anchor');
  });

  test('an item that fooled over a quarter of listeners counts against none', () => {
    const runs = [scored({ 0: fooled, 1: fooled }), scored({ 1: fooled }), scored(), scored()];
    expect(flagsOf(runs)).toEqual(Array(4).fill(undefined));
    expect(screen(runs).notes.join()).toMatch(/on item 1, so/);
  });

  test('a listener who scores everything 100 is flagged, even alone, and in version 1', () => {
    const blank = () => mushraRun(Array(10).fill(Array(5).fill(100)));
    expect(flagsOf([blank()])).toEqual(['one score fo']);
    expect(flagsOf([blank(), scored()])).toEqual(['one score fo', undefined]);
    expect(flagsOf([{ ...oldRun(1), answers: [{ item: 0, scores: Array(5).fill(100) }] }])).toEqual(['one score fo']);
  });
});

describe('BS.1116', () => {
  test('a guesser is flagged, and obvious faults do not save them', () => {
    const skilled = () => tripleRun([-0.8, -1.1, -0.5, -0.9, -1.2, -0.7].map((subtle) => [subtle, -3.5]));
    const guesser = tripleRun([0.4, -0.3, -0.5, 0.2, 0.3, -0.4].map((subtle) => [subtle, -3.5]));
    const runs = [skilled(), skilled(), guesser];
    expect(flagsOf(runs)).toEqual([undefined, undefined, 'does not rel']);
    expect(screen(runs).notes.join()).toMatch(/^6 of 12 trials/);
    expect(meanRatings([guesser]).map(({ mean }) => mean.toFixed(2))).toEqual(['-0.05', '-3.50']);
    expect(toCsv(new Pool(guesser)).split('\r\n')[1]).toMatch(/"B",4.6,5,0.4,/);
  });

  test('screening is one-sided, at 5%', () => {
    // With 5 degrees of freedom, tables put 5% beyond t = 2.015 on one side, and beyond 2.571 on both.
    // Six grades that alternate about a mean m by ±d have t = √5 m / d: here −2.24, −1.83 and +6.71.
    const alternating = ([a, b]) => tripleRun([a, b, a, b, a, b].map((grade) => [grade]));
    const [skilled, unsure, backwards] = flagsOf(
      [
        [-0.4, 0],
        [-1, 0.1],
        [0.4, 0.8],
      ].map(alternating),
    );
    expect({ skilled, unsure, backwards }).toEqual({
      skilled: undefined,
      unsure: 'does not rel',
      backwards: 'does not rel',
    });
  });
});

describe('with no spread', () => {
  test('listeners who give the same grades get no interval, p-value or bound', () => {
    const runs = Array.from({ length: 5 }, () => tripleRun([[-0.3], [-1.1]]));
    const [mean] = meanRatings(runs);
    const [pair] = pairedComparisons(runs);
    expect([mean.count, mean.interval, mean.box.quartiles]).toEqual([5, undefined, [-1.1, -0.3]]);
    expect(pair.mean).toBeCloseTo(-0.7, 12);
    expect([pair.interval, pair.p, pair.bound]).toEqual([undefined, undefined, undefined]);
  });

  test('means that differ only by rounding have none', () => {
    const runs = [tripleRun([[-0.1], [-0.2]]), tripleRun([[-0.3], [0]])];
    expect(pairedComparisons(runs)[0].p).toBe(undefined);
  });

  test('the other pairs are still tested', () => {
    const runs = [60, 62, 67].map((score) => mushraRun([[100, 20, 50, score, score + 5]]));
    expect(pairedComparisons(runs).map(({ p }) => p)).toEqual([expect.any(Number), expect.any(Number), undefined]);
  });
});

describe('version 3 results', () => {
  const runs = {
    abx: (version) =>
      abxRun(
        [
          [0, true],
          [1, false],
        ],
        { version },
      ),
    bs1116: (version) => tripleRun([[-1], [0.5]], { version }),
    mushra: (version) => mushraRun([GOOD, GOOD], { version }),
  };

  test.each(Object.keys(runs))('of %s have version 2’s CSV columns, with each item’s own rate', (kind) => {
    const [[oldHead], [head, ...rows]] = [2, 3].map((version) =>
      toCsv(new Pool(runs[kind](version)))
        .trim()
        .split('\r\n'),
    );
    expect(head).toBe(oldHead);
    const columns = ['"version"', '"item"', '"source_rate"'].map((name) => head.split(',').indexOf(name));
    const cells = rows.map((row) => columns.map((column) => row.split(',')[column]).join());
    expect([...new Set(cells)]).toEqual(['3,"item 0",48000', '3,"item 1",44100']);
  });

  test('open whole, with one-way conditions and notes', () => {
    const run = runs.abx(3);
    const conditions = run.test.conditions.map((condition) => ({ ...condition, oneWay: true }));
    const saved = { ...run, test: { ...run.test, conditions, itemNotes: [['Mixed to stereo.'], []] } };
    expect(parseResults(JSON.stringify(saved))).toEqual(saved);
  });

  test.each([
    ['itemRates', [48000]],
    ['itemRates', undefined],
    ['itemNotes', [[1], []]],
    ['headroom', 2],
    [
      'excerpts',
      [
        [0, 1],
        [1, 1],
      ],
    ],
  ])('are refused with a %s of %j', (field, value) => {
    const run = runs.abx(3);
    const text = JSON.stringify({ ...run, test: { ...run.test, [field]: value } });
    expect(() => parseResults(text)).toThrow(`its "${field}" is missing or damaged`);
  });

  test('cannot pass for another version, or pool with one', () => {
    expect(() => parseResults(JSON.stringify({ ...runs.abx(3), version: 2 }))).toThrow(/itemRates/);
    expect(() => parseResults(JSON.stringify({ ...runs.abx(3), version: 4 }))).toThrow(/newer release/);
    expect(() => new Pool(runs.abx(2), runs.abx(3))).toThrow(/different test/);
  });
});

describe('a pool', () => {
  test('takes a result that was saved again with sorted keys, and an old test that was saved twice', () => {
    expect(new Pool(scored(), parseResults(canonicalJson(scored()))).runs).toHaveLength(2);
    const resaved = parseResults(canonicalJson({ ...oldRun(2), test: { ...oldRun(2).test, id: 'saved again' } }));
    expect(new Pool(oldRun(1), resaved).runs).toHaveLength(2);
  });

  test('refuses other stimuli, the other method, an unfinished run and a copy', () => {
    const run = scored();
    const pool = new Pool(run);
    expect(() => pool.add({ ...scored(), test: { ...run.test, stimuliHash: 'other' } })).toThrow(/different test/);
    expect(() => pool.add(oldRun(1))).toThrow(/old method/);
    expect(() => pool.add({ ...scored(), finished: undefined })).toThrow(/not finished/);
    expect(() => pool.add({ ...run, id: 'copy' })).toThrow(/already loaded/);
  });

  test('counts one listener once, by their first run, unless told otherwise', () => {
    const [first, second] = [scored({}, { listener: 'L1' }), scored({ 0: Array(5).fill(100) }, { listener: 'l1 ' })];
    const pool = new Pool(second, first, scored(), scored());
    expect(pool.runs.map((run) => pool.includes(run))).toEqual([false, true, true, true]);
    pool.setIncluded(second, true);
    expect(pool.included).toHaveLength(4);
  });

  test('keeps a comment as text in the CSV', () => {
    expect(toCsv(new Pool(scored({}, { comment: '=1+1,"a"' }))).split('\r\n')[1]).toMatch(/,"'=1\+1,""a"""$/);
  });
});

test.each(['latin1', 'utf8', 'utf16le'])('a name survives a file that was saved as %s', async (encoding) => {
  const text = (encoding === 'latin1' ? '' : '\ufeff') + JSON.stringify(scored({}, { listener: 'écouteur ü' }));
  expect((await readJson(new Blob([Buffer.from(text, encoding)]), 'a.json', parseResults)).listener).toBe('écouteur ü');
});

test('designs that differ only in ripple have different names, in version 1 too', () => {
  const filters = [0.01, 0.5].map((ripple) => ({ quality: { passband: 0.8, attenuation: 60, ripple } }));
  expect(describeFilter(filters[0])).not.toBe(describeFilter(filters[1]));
  const conditions = filters.map((filter) => ({ kind: 'design', filter }));
  expect(new Set(stimulusNames({ kind: 'abx', rate: 8000, conditions })).size).toBe(2);
});
