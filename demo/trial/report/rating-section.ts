// The part of a report that is about MUSHRA scores or BS.1116 grades. Every figure uses every ticked listener, but for the
// one column of screened means.
import { make, signed, table } from '../../ui/dom.ts';
import { KIND_NAMES, stimulusNames } from '../formats/protocol.ts';
import type { Results } from '../formats/types.ts';
import type { Chart, ChartRow } from './chart.ts';
import { figure, heading, hint, named } from './parts.ts';
import { type Comparison, type Estimate, meanRatings, pairedComparisons } from './ratings.ts';
import { SIGNIFICANCE } from './statistics.ts';

const SCALES = {
  mushra: { axis: 'MUSHRA score', decimals: 1, ticks: [0, 20, 40, 60, 80, 100] },
  bs1116: {
    axis: 'Difference grade: 0 is imperceptible, −4 very annoying',
    decimals: 2,
    ticks: [-4, -3, -2, -1, 0, 1],
  },
};

interface Ratings {
  readonly kind: keyof typeof SCALES;
  readonly runs: readonly Results[];
  /** Those who passed screening, if some did and some did not. */
  readonly screened: readonly Results[] | undefined;
  readonly caption: string;
}

/** For a bound, which must still hold. */
const roundedUp = (value: number, decimals: number): string =>
  (Math.ceil(value * 10 ** decimals) / 10 ** decimals).toFixed(decimals);

function intervalCell({ interval, count }: Estimate, decimals: number): string {
  if (interval !== undefined) return `±${interval.toFixed(decimals)}`;
  return count > 1 ? 'No spread' : '–';
}

const rowOf = ({ name, mean, interval }: Estimate): ChartRow => ({
  name,
  value: mean,
  interval: interval === undefined ? undefined : [mean - interval, mean + interval],
});

function meansFigure({ kind, runs, screened, caption }: Ratings, item?: number): HTMLElement[] {
  const { axis, decimals, ticks } = SCALES[kind];
  const means = meanRatings(runs, item);
  const screenedMeans = screened && meanRatings(screened, item);
  const number = (value: number): string => signed(value, decimals);
  const head = [
    'Condition',
    ...(screened ? [`Screened mean, of ${screened.length}`, `Mean of all ${runs.length}`] : ['Mean']),
    ...['95% interval', 'Median', 'Quartiles'],
  ];
  const cells = means.map((each, i) => [
    each.name,
    ...(screenedMeans ? [number(screenedMeans[i].mean)] : []),
    ...[
      number(each.mean),
      intervalCell(each, decimals),
      number(each.box.median),
      each.box.quartiles.map(number).join(' to '),
    ],
  ]);
  const itemName = item === undefined ? undefined : runs[0].test.items[item];
  const records = means.map(({ name, mean, interval = '', box }, i) => ({
    ...(itemName !== undefined && { item: itemName }),
    ...{ condition: name, runs: runs.length, mean, interval_95: interval, median: box.median },
    ...{ lower_quartile: box.quartiles[0], upper_quartile: box.quartiles[1] },
    ...{ screened_runs: (screened ?? runs).length, screened_mean: screenedMeans?.[i].mean ?? mean },
  }));
  // A listener who marks down the hidden reference gives a difference grade of up to 4.
  const highest = Math.max(...means.flatMap(({ box }) => [box.whiskers[1], ...box.outliers]));
  const chart: Chart = {
    axis,
    ticks: kind === 'bs1116' ? [...ticks, ...[2, 3, 4].filter((tick) => tick - 1 < highest)] : ticks,
    marker: kind === 'bs1116' ? 0 : undefined,
    rows: means.map((each) => ({ ...rowOf(each), box: each.box })),
    caption: `Boxes are the median and quartiles of all ratings, whiskers reach up to 1.5 box lengths further, and rings lie beyond. Below each box is the mean, with its 95% interval. ${caption}${itemName ? ` Item: ${itemName}.` : ''}`,
  };
  const shown = table(head, cells);
  return figure(
    item === undefined ? 'ratings' : `ratings of item ${item + 1}`,
    item === undefined ? named('means', shown) : shown,
    records,
    chart,
  );
}

/** Ticks on both sides of 0, in round steps, that take in every value. */
function ticksAround(values: readonly number[]): number[] {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20].find((each) => high - low <= 5 * each) ?? 50;
  const [first, last] = [Math.min(-1, Math.floor(low / step)), Math.max(1, Math.ceil(high / step))];
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toFixed(1)));
}

function comparisonFigure({ kind, caption }: Ratings, pairs: readonly Comparison[]): HTMLElement[] {
  const { decimals } = SCALES[kind];
  const testCells = ({ p, bound }: Comparison): string[] => {
    if (p === undefined || bound === undefined) return ['–', 'No spread to test'];
    return [
      p < 0.0001 ? 'under 0.0001' : p.toPrecision(2),
      p < SIGNIFICANCE ? 'They differ' : `None shown; at most ${roundedUp(bound, decimals)}`,
    ];
  };
  const cells = pairs.map((pair) => [
    pair.name,
    signed(pair.mean, decimals),
    intervalCell(pair, decimals),
    ...testCells(pair),
  ]);
  const records = pairs.map(({ name, count, mean, interval = '', p = '', bound = '' }) => ({
    ...{ pair: name, count, difference: mean, interval_95: interval, corrected_p: p, upper_bound: bound },
  }));
  const rows = pairs.map(rowOf);
  const limit = kind === 'mushra' ? 100 : 4;
  const ends = rows
    .flatMap(({ value, interval = [] }) => [value, ...interval])
    .map((end) => Math.max(-limit, Math.min(limit, end)));
  const chart: Chart = {
    axis: `Difference in ${kind === 'mushra' ? 'score' : 'grade'}`,
    ticks: ticksAround(ends),
    marker: 0,
    rows,
    caption: `Mean differences, with 95% intervals that are not corrected for their number. ${caption}`,
  };
  const shown = named('comparisons', table(['Pair', 'Difference', '95% interval', 'Corrected p', 'Finding'], cells));
  return figure('comparisons', shown, records, chart);
}

/** Whether each condition was told from the hidden reference. Those pairs come first. */
function verdictOf({ kind, runs }: Ratings, pairs: readonly Comparison[]): string {
  const { test } = runs[0];
  const names = stimulusNames(test).slice(-test.conditions.length);
  const sentences = names.map((name, i) => {
    const { mean, p, bound } = pairs[i];
    if (p === undefined || bound === undefined) return `For “${name}”, there is no spread to test.`;
    return p < SIGNIFICANCE
      ? `“${name}” was rated ${Math.abs(mean).toFixed(SCALES[kind].decimals)} ${mean < 0 ? 'below' : 'above'} the reference.`
      : `“${name}” was not shown to differ from the reference, and does so by at most ${roundedUp(bound, SCALES[kind].decimals)}.`;
  });
  return sentences.join(' ');
}

/** `passed` are those of `runs` that passed screening, and `who` names the runs in captions. */
export function ratingSection(
  kind: Ratings['kind'],
  runs: readonly Results[],
  passed: readonly Results[],
  who: string,
): HTMLElement[] {
  const { items } = runs[0].test;
  const screened = passed.length > 0 && passed.length < runs.length ? passed : undefined;
  const ratings = { kind, runs, screened, caption: `${KIND_NAMES[kind]}, by ${who}, before screening.` };
  const pairs = pairedComparisons(runs);
  const across =
    runs.length > 1 ? `all ${runs.length} ticked runs` : `one listener’s ${items.length > 1 ? 'items' : 'trials'}`;
  const screenedNote = screened
    ? ` The screened mean is the standard’s, from the ${screened.length} who passed. It has no interval or test, because screening picks listeners by these same ratings, and so finds a fault even in identical audio.`
    : '';
  const byItem = items.map((name, item) => {
    const details = make('details', {}, make('summary', {}, name));
    details.append(make('div', { className: 'stack' }, ...meansFigure(ratings, item)));
    return details;
  });
  return [
    ...(pairs.length > 0 ? [make('p', { id: 'verdict' }, verdictOf(ratings, pairs))] : []),
    ...meansFigure(ratings),
    hint(`Intervals are across ${across}.${screenedNote}`),
    heading('Paired comparisons'),
    ...(pairs.length > 0
      ? [
          ...comparisonFigure(ratings, pairs),
          hint(
            `Paired t-tests across ${across}, flagged or not. The p-values have Holm’s correction for ${pairs.length} comparison(s); the intervals do not. “At most” is a one-sided 95% bound on the true difference, so it lies a little inside the two-sided interval.`,
          ),
        ]
      : [hint('These need more listeners or items.')]),
    ...(items.length > 1 ? [heading('By item'), ...byItem] : []),
  ];
}
