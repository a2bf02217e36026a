import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

// `CALLS=1000000` takes a few minutes.
const CALLS = process.env.CALLS ?? '40000';

test(`${CALLS} short-lived calls, a hundred at a time, leave memory flat`, { timeout: 900_000 }, () => {
  const { readings, intact } = JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', 'test/support/many-calls.js', 'churn', CALLS]),
  );
  // Megabytes. How many arenas fill between two collections varies; were none reused, the calls would pin dozens.
  expect(Math.max(...readings)).toBeLessThan(160);
  expect(intact).toBe(true);
});
