// Exports a pool as CSV: a row for each ABX or BS.1116 trial, or for each MUSHRA score.
import { csvOf, type CsvRow as Row } from '../../files/csv.ts';
import { isOld, itemRateOf, stimulusNames } from '../formats/protocol.ts';
import type { Answer, Results } from '../formats/types.ts';
import type { Pool } from './pool.ts';
import { differenceGrade } from './ratings.ts';
import { screen } from './screening.ts';

function methodCells({ test }: Results, answer: Answer, flagged: boolean): Row[] {
  const designs = test.conditions.map((condition) => JSON.stringify(condition));
  const names = stimulusNames(test);
  if ('x' in answer) {
    const { x, said } = answer;
    return [{ design_a: designs[0], design_b: designs[1], x: 'AB'[x], answer: 'AB'[said], correct: x === said }];
  }
  if ('scores' in answer) {
    // The controls come first and have no design, so their index here is negative.
    return answer.scores.map((score, i) => ({
      condition: names[i],
      design: designs[i - names.length + designs.length] ?? '',
      score,
      flagged,
    }));
  }
  const { condition, referenceAt, grades } = answer;
  return [
    {
      condition: names[1 + condition],
      design: designs[condition],
      reference_at: referenceAt,
      reference_grade: grades[0],
      condition_grade: grades[1],
      difference_grade: differenceGrade(grades),
      flagged,
    },
  ];
}

/** A version 1 file has the columns that it always had. */
export function toCsv(pool: Pool): string {
  const { flags } = screen(pool.included);
  const rows = pool.runs.flatMap((results) => {
    const { version, test, listener, automated, seed, contextRate, browser, answers } = results;
    return answers.flatMap((answer, trial) =>
      methodCells(results, answer, flags.has(results)).map(
        (cells): Row => ({
          version,
          test: test.id,
          kind: test.kind,
          listener,
          automated,
          seed,
          ...(isOld(test) ? { rate: test.rate } : { source_rate: itemRateOf(test, answer.item) }),
          context_rate: contextRate,
          browser,
          trial: trial + 1,
          item: test.items[answer.item],
          ...cells,
          ...(!isOld(test) && {
            seconds: answer.seconds ?? '',
            included: pool.includes(results),
            run: results.id,
            stimuli_hash: test.stimuliHash,
            library: results.library ?? '',
            volume_db: results.volume ?? 0,
            comment: results.comment ?? '',
          }),
        }),
      ),
    );
  });
  return csvOf(rows);
}
