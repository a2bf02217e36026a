// What the parts of the set-up form share: the draft, and ways to change it.
import type { Progress } from '../../ui/task.ts';
import type { Draft } from './draft.ts';

export interface Editor {
  readonly draft: Draft;
  /** Stores the draft, after a change that is already on the screen. */
  store(): void;
  /** Runs a change behind the progress bar. Whatever it has done when it ends, fails or is cancelled is stored and shown. */
  change(job: (progress: Progress) => Promise<void> | void): Promise<void>;
  /** Runs a job that changes nothing, behind the progress bar. */
  run<T>(job: (progress: Progress) => Promise<T>): Promise<T>;
}

/**
 * Calls `use` for each file in turn, and stores the draft after each. One that fails does not stop the rest, and all are
 * named at the end.
 */
export function changeByFiles(
  editor: Editor,
  files: readonly File[],
  use: (file: File, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  return editor.change(async ({ report, signal }) => {
    const refusals: string[] = [];
    for (const [i, file] of files.entries()) {
      report(`Reading ${file.name} (${i + 1} of ${files.length})`, i / files.length);
      editor.draft.unread = files.slice(i).map(({ name }) => name);
      editor.store();
      await use(file, signal).catch((error: Error) => {
        signal.throwIfAborted();
        refusals.push(error.message.replace(/\.?$/, '.'));
      });
    }
    editor.draft.unread = [];
    if (refusals.length > 0) throw new Error(refusals.join(' '));
  });
}

/** A number field's value, or null if it is empty. */
export const numberIn = ({ valueAsNumber }: HTMLInputElement): number | null =>
  Number.isNaN(valueAsNumber) ? null : valueAsNumber;
