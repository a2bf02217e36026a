// Runs before each test file. In watch mode, a build that failed must fail the tests, which would run the last good one.
import { inject } from 'vitest';

if (inject('buildError')) throw new Error(inject('buildError'));
