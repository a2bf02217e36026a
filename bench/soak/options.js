import { parseArgs } from 'node:util';

const USAGE = `Usage: npm run soak -- [DURATION] [--stall DURATION]
  DURATION  Seconds, or such as 90s, 30m or 2h. The default is 10m
  --stall   How long each stall of the live feed's link lasts. The default is 0.15s`;

const UNIT_SECONDS = { '': 1, s: 1, m: 60, h: 3600 };
/** A shorter run has too few samples of memory to compare. */
const MIN_SECONDS = 20;

function toSeconds(name, text, least) {
  const [, number, unit] = /^(\d*\.?\d+)([smh]?)$/.exec(text) ?? [];
  const seconds = number * UNIT_SECONDS[unit];
  if (!Number.isFinite(seconds)) throw new Error(`${name} must be a number, with s, m, h or no unit; got "${text}"`);
  if (seconds < least) throw new Error(`${name} must be at least ${least} s; got "${text}"`);
  return seconds;
}

/** The run's length and each stall's, in seconds. An error's message ends with the usage. */
export function parseOptions(args) {
  try {
    const options = { stall: { type: 'string', default: '0.15' } };
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    return {
      seconds: toSeconds('The duration', positionals.length > 0 ? positionals.join(' ') : '10m', MIN_SECONDS),
      stall: toSeconds('--stall', values.stall, 0),
    };
  } catch (error) {
    throw new Error(`${error.message}\n${USAGE}`);
  }
}
