// Designs plans from random options, and fails if the output of one is worse than its `achieved` or than was asked.
// Usage: npm run sweep -- [count] [seed]
import { optionsOf, runCase } from '../test/support/sweep.js';

const SLOW_SECONDS = 2;

const [count = 300, seed = 1] = process.argv.slice(2).map(Number);
if (!(Number.isInteger(count) && count > 0 && Number.isInteger(seed) && seed >= 0)) {
  console.error('Usage: npm run sweep -- [count] [seed], both whole numbers');
  process.exit(2);
}

const totals = { plans: 0, refusals: 0, readings: 0, 'speeds too close to a whole ratio to measure': 0, failures: 0 };
const slow = [];
for (let index = 0; index < count; index++) {
  const options = optionsOf(seed, index);
  const { seconds, plan, readings = [], unmeasurable = 0, faults } = runCase(options);
  totals[plan ? 'plans' : 'refusals']++;
  totals.readings += readings.length;
  totals['speeds too close to a whole ratio to measure'] += unmeasurable;
  if (seconds > SLOW_SECONDS) slow.push(`${seconds.toFixed(1)} s ${JSON.stringify(options)}`);
  if (faults.length === 0) continue;
  totals.failures++;
  process.exitCode = 1;
  console.error([`Case ${index} fails: ${JSON.stringify(options)}`, ...faults].join('\n  '));
}
console.log(`Seed ${seed}:`, totals);
console.log([`Designs that took over ${SLOW_SECONDS} s of processor time: ${slow.length}`, ...slow].join('\n  '));
