// Who took a test, and where each of them is counted.
import { kilohertz, make, table } from '../../ui/dom.ts';
import type { Results } from '../formats/types.ts';
import { named } from './parts.ts';
import type { Pool } from './pool.ts';
import type { Screening } from './screening.ts';

export const listenerLabel = ({ listener, automated }: Results): string =>
  (listener || 'Unnamed') + (automated ? ' (automated run, not a listener)' : '');

/** Such as "12 listeners", for a caption. */
export function whoIsCounted({ included: runs, runs: all }: Pool): string {
  const scripts = runs.filter(({ automated }) => automated).length;
  const counted = (count: number, one: string, many: string): string[] =>
    count === 0 ? [] : [`${count} ${count === 1 ? one : many}`];
  const who = [
    ...counted(runs.length - scripts, 'listener', 'listeners'),
    ...counted(scripts, 'automated run (not a listener)', 'automated runs (not listeners)'),
  ].join(' and ');
  return runs.length < all.length ? `${who}, with ${all.length - runs.length} more taken out` : who;
}

/** With `onChange`, listeners can be taken out, and it is called when one is. */
export function listenerTable(pool: Pool, { flags }: Screening, onChange?: () => void): HTMLElement {
  const rows = pool.runs.map((run, i) => {
    const box = make('input', { type: 'checkbox', id: `include-${i}`, checked: pool.includes(run), hidden: !onChange });
    box.onchange = (): void => {
      pool.setIncluded(run, box.checked);
      onChange?.();
      document.getElementById(box.id)?.focus();
    };
    let status = run.test.kind === 'abx' ? 'Counted' : flags.has(run) ? `Flagged: ${flags.get(run)}` : 'Passed';
    if (!pool.includes(run)) status = pool.isRepeat(run) ? 'Taken out: a later run under the same name' : 'Taken out';
    const seconds = run.answers.flatMap((answer) => answer.seconds ?? []).sort((a, b) => a - b);
    const facts = [
      `${kilohertz(run.contextRate)}.`,
      seconds.length > 0 ? `A median of ${seconds[seconds.length >> 1].toFixed(1)} s a trial.` : '',
      run.comment ? `“${run.comment}”` : '',
    ];
    return [make('label', { className: 'check' }, box, listenerLabel(run)), status, facts.filter(Boolean).join(' ')];
  });
  return named('listeners', table(['Listener', 'Screening', 'Device, time and comment'], rows));
}
