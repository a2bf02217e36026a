// The report of one run, or of a pool of runs.
import { bandWarning } from '../run/band.ts';
import { abxSection } from './abx-section.ts';
import { describeTest } from './description.ts';
import { listenerTable, whoIsCounted } from './listeners.ts';
import { heading, hint, noteList } from './parts.ts';
import type { Pool } from './pool.ts';
import { ratingSection } from './rating-section.ts';
import { screen } from './screening.ts';

/** What may make the figures mislead. */
function cautionsOf(pool: Pool): string[] {
  const { runs, included } = pool;
  const [{ test, version }] = runs;
  const cautions: [boolean, string][] = [
    [
      runs.some((run) => !pool.includes(run) && !pool.isRepeat(run)),
      'You have taken listeners out. The p-values hold only if you chose them without regard to their answers.',
    ],
    [
      version < 3 && test.seed !== null && included.length > 1,
      'This test’s seed hid the stimuli in the same places for everyone. The pooled p-values hold only if listeners shared no habit, such as choosing the first when unsure.',
    ],
    [
      new Set(runs.map((run) => run.test.id)).size > 1,
      'These runs are from tests that were saved apart, with the same settings. The old method cannot check that their audio was the same.',
    ],
  ];
  const bands = included.flatMap(({ contextRate }) => bandWarning(test, contextRate) ?? []);
  const countOf = (warning: string): number => bands.filter((other) => other === warning).length;
  return [
    ...[...new Set(bands)].map(
      (warning) => `${warning} That holds for ${countOf(warning)} of ${included.length} run(s).`,
    ),
    ...cautions.flatMap(([holds, caution]) => (holds ? caution : [])),
  ];
}

/** With `onChange`, listeners can be taken out, and it is called when one is. */
export function reportOf(pool: Pool, onChange?: () => void): HTMLElement[] {
  if (pool.runs.length === 0) return [hint('Finish a test, or load the JSON files of your listeners’ runs.')];
  const { included } = pool;
  const { test } = pool.runs[0];
  const screening = screen(included);
  const passed = included.filter((run) => !screening.flags.has(run));
  const notes = [...screening.notes];
  if (screening.flags.size > 0) {
    notes.unshift(
      passed.length > 0
        ? 'Flagged listeners are left out of the screened means, and counted in every other figure.'
        : 'Every listener is flagged, so there is no screened mean. Either no one heard a difference, or they are not to be trusted.',
    );
  }
  const figures = (): HTMLElement[] =>
    test.kind === 'abx'
      ? abxSection(included, whoIsCounted(pool))
      : ratingSection(test.kind, included, passed, whoIsCounted(pool));
  return [
    ...describeTest(
      test,
      pool.runs.map(({ contextRate }) => contextRate),
    ),
    noteList(cautionsOf(pool)),
    ...(included.length > 0 ? figures() : [hint('Every listener has been taken out.')]),
    heading('Listeners'),
    listenerTable(pool, screening, onChange),
    ...notes.map(hint),
  ];
}
