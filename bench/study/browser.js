// A new Chromium whose memory is watched, through Linux's /proc.
import { mkdtemp, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright';
import { chromiumOptions } from '../../test/support/browser.js';

const SAMPLE_MS = 500;

/** In megabytes; 0 for a process that has just ended. */
async function memoryOf({ id }, file, field) {
  const text = await readFile(`/proc/${id}/${file}`, 'utf8').catch(() => '');
  return (1024 * Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(text)?.[1] ?? 0)) / 1e6;
}

/**
 * Resolves to what `use(context, cpuSeconds)` does, with two peaks. `tab` is the kernel's record of the most that a renderer had
 * resident, Workers included. `whole` is the highest sample of all processes' memory, with shared pages counted once.
 */
export async function withBrowser(folder, use) {
  // A profile on the disk, as a user has. A private window would keep all that a page stores in memory.
  const context = await chromium.launchPersistentContext(await mkdtemp(join(folder, 'profile-')), chromiumOptions());
  const session = await context.browser().newBrowserCDPSession();
  const peaks = { tab: 0, whole: 0 };
  const processes = async () => (await session.send('SystemInfo.getProcessInfo')).processInfo;
  const cpuSeconds = async () => (await processes()).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const sample = async () => {
    const processInfo = await processes();
    const renderers = processInfo.filter(({ type }) => type === 'renderer');
    const shares = await Promise.all(processInfo.map((each) => memoryOf(each, 'smaps_rollup', 'Pss')));
    peaks.tab = Math.max(peaks.tab, ...(await Promise.all(renderers.map((each) => memoryOf(each, 'status', 'VmHWM')))));
    peaks.whole = Math.max(
      peaks.whole,
      shares.reduce((a, b) => a + b),
    );
  };
  try {
    const using = use(context, cpuSeconds);
    const ended = using.then(() => true);
    while (!(await Promise.race([ended, sleep(SAMPLE_MS)]))) await sample();
    await sample();
    if (peaks.tab === 0) throw new Error('No renderer was found in /proc. This benchmark needs Linux.');
    return { ...(await using), ...peaks, version: context.browser().version() };
  } finally {
    await context.close();
  }
}
