// The set-up file of the `released` project: the manual's tests get the released text of each changed program.
import { CHANGED_PROGRAMS } from '../support/released-programs.js';
import { overrideBlocks } from '../support/snippets.js';

overrideBlocks(Object.groupBy(CHANGED_PROGRAMS, ({ source }) => source));
