// Makes results with no browser: version 2, or 3 if asked. Their answers are made up, and stand for no listener.
import { parseResults } from '../../demo/trial/formats/parse.ts';

let count = 0;

/** A finished run. `answers` are given whole, and say how many items there are. */
function runOf(
  kind,
  answers,
  { conditions = ['one', 'two'], anchors = kind === 'mushra' ? [3500, 7000] : [], version = 2, ...fields } = {},
) {
  const items = [...new Set(answers.map(({ item }) => item))].map((item) => `item ${item}`);
  const test = {
    id: 'test',
    kind,
    ...(version === 2
      ? { sourceRate: 48000 }
      : { itemRates: items.map((_, i) => (i % 2 ? 44100 : 48000)), itemNotes: items.map(() => []), headroom: 1 }),
    trials: answers.length,
    seed: null,
    conditions: conditions.map((name) => ({ name, kind: 'design', filter: {}, rate: 8000 })),
    anchors,
    items,
    excerpts: items.map(() => [0, 1]),
    steps: { instructions: '', volume: false, training: false, comment: false, results: true },
    library: '0.2.0',
    stimuliHash: 'hash',
  };
  const started = new Date(1000 * count++).toISOString();
  const common = { format: 'polyphase-resampler/results', version, library: '0.2.0', browser: '', automated: true };
  return parseResults(
    JSON.stringify({
      ...common,
      id: started,
      test,
      listener: '',
      seed: 1,
      contextRate: 48000,
      started,
      finished: started,
      answers,
      ...fields,
    }),
  );
}

/** For each trial, its item and whether the answer is right. */
export const abxRun = (trials, fields) =>
  runOf(
    'abx',
    trials.map(([item, isRight], i) => ({ item, x: i % 2, said: isRight ? i % 2 : 1 - (i % 2) })),
    fields,
  );

/** One list of scores for each item. */
export const mushraRun = (scores, fields) =>
  runOf(
    'mushra',
    scores.map((each, item) => ({ item, scores: each })),
    fields,
  );

/** For each item, a difference grade for each condition. One above 0 means that the reference was marked down. */
export function tripleRun(differences, fields) {
  const answers = differences.flatMap((each, item) =>
    each.map((difference, condition) => ({
      item,
      condition,
      referenceAt: 'B',
      grades: [5 - Math.max(0, difference), 5 + Math.min(0, difference)],
    })),
  );
  return runOf('bs1116', answers, { conditions: differences[0].map((_, i) => `condition ${i}`), ...fields });
}
