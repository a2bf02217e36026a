// The part of a report that is about ABX answers.
import { make, table } from '../../ui/dom.ts';
import { stimulusNames } from '../formats/protocol.ts';
import type { Results } from '../formats/types.ts';
import { type Score, scoresOf } from './abx.ts';
import type { Chart } from './chart.ts';
import { listenerLabel } from './listeners.ts';
import { figure, heading, hint, named } from './parts.ts';
import { SIGNIFICANCE } from './statistics.ts';

const percent = (share: number): string => (100 * share).toFixed(0);
/** A bound is rounded up, so that it still holds. */
const percentUp = (share: number): number => Math.ceil(100 * share);

function verdictOf({ correct, trials, p, bound }: Score): string {
  const facts = `${correct} of ${trials} right, p = ${p.toPrecision(3)}`;
  if (p < SIGNIFICANCE) return `The two were told apart: ${facts}.`;
  const heard = Math.max(0, 2 * bound - 1);
  const meaning = heard > 0 ? `, as if a difference were heard in at most ${percentUp(heard)}% of trials` : '';
  return `No difference was shown by those who took part: ${facts}. With 95% confidence, their true share of right answers is at most ${percentUp(bound)}%${meaning}.`;
}

/** `together` is the one test of the whole study, so it needs no correction. */
function scoreFigure(
  what: string,
  scores: readonly Score[],
  together: Score | undefined,
  caption: string,
): HTMLElement[] {
  const all = [...scores, ...(together ? [together] : [])];
  const isCorrected = scores.length > 1;
  const cellsOf = (score: Score): string[] => [
    score.name,
    `${score.correct} of ${score.trials}`,
    score.p.toPrecision(3),
    `${score.interval.map(percent).join(' to ')}%`,
    ...(isCorrected ? [score === together ? '–' : score.correctedP.toPrecision(3)] : []),
  ];
  const head = [what, 'Correct', 'p', '95% interval', ...(isCorrected ? ['Corrected p'] : [])];
  const chart: Chart = {
    axis: 'Right answers, %',
    ticks: [0, 25, 50, 75, 100],
    marker: 50,
    rows: all.map(({ name, correct, trials, interval: [low, high] }) => ({
      name,
      value: (100 * correct) / trials,
      interval: [100 * low, 100 * high],
    })),
    caption: `Bars are exact 95% intervals, and the dashed line is guessing. ${caption}`,
  };
  const records = all.map(({ name, correct, trials, p, correctedP, interval: [low, high], bound }) => ({
    [what.toLowerCase()]: name,
    ...{ correct, trials, p, corrected_p: correctedP, share_low: low, share_high: high, share_upper_bound: bound },
  }));
  const shown = named(what === 'Item' ? 'by-item' : 'means', table(head, all.map(cellsOf)));
  return figure(`scores by ${what.toLowerCase()}`, shown, records, chart);
}

/** `who` names the runs in captions. */
export function abxSection(runs: readonly Results[], who: string): HTMLElement[] {
  const answers = runs.flatMap((run) => run.answers);
  const [together] = scoresOf([{ name: 'Together', answers }]);
  const byListener = scoresOf(runs.map((run) => ({ name: listenerLabel(run), answers: run.answers })));
  const byItem = scoresOf(
    runs[0].test.items
      .map((name, item) => ({ name, answers: answers.filter((answer) => answer.item === item) }))
      .filter((group) => group.answers.length > 0),
  );
  const caption = `ABX of “${stimulusNames(runs[0].test).join('” against “')}”, by ${who}.`;
  return [
    make('p', { id: 'verdict' }, verdictOf(together)),
    ...scoreFigure('Listener', byListener, runs.length > 1 ? together : undefined, caption),
    hint(
      'p is the exact chance of doing at least this well by guessing, for that row alone. Among many rows some will be small by luck, so judge one listener or item by its corrected p.',
    ),
    ...(byItem.length > 1 ? [heading('By item'), ...scoreFigure('Item', byItem, undefined, caption)] : []),
  ];
}
