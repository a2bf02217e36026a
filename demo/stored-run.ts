// Tells whether a listening test is in progress, without loading the Test view. trial/storage.ts writes what this reads.

/** The key in localStorage, and the name of the database. Runs that are stored already need it never to change. */
export const STORAGE_NAME = 'polyphase-resampler';

/** How far the stored run has got, or undefined if there is none, or it is finished or unreadable. */
export function unfinishedRun(): { answered: number; trials: number } | undefined {
  try {
    const { answers, test } = JSON.parse(localStorage.getItem(STORAGE_NAME) ?? '{}');
    if (Array.isArray(answers) && Number.isInteger(test.trials) && answers.length < test.trials)
      return { answered: answers.length, trials: test.trials };
  } catch {
    // Storage is damaged or blocked, so there is nothing to offer. The Test view reports the fault.
  }
  return undefined;
}
