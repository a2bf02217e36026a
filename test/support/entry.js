// The Vitest project `lite` runs some of the main entry's test files again, with `polyphase-resampler` resolved to the lite
// entry. This is for the parts of those files that need what lite lacks.
import { inject, test } from 'vitest';

export const IS_LITE = inject('entry') === 'lite';

/** A test of what only the main entry has. */
export const mainTest = test.skipIf(IS_LITE);

/** Cases for the main entry only, to spread into a list. */
export const inMain = (...cases) => (IS_LITE ? [] : cases);

export const PRESETS = ['fast', 'medium', 'high', ...inMain('best')];

/** Where a node's client can be. */
export const SIDES = ['the page', ...inMain('a Worker')];
