// The soak's measures of memory, in megabytes.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/**
 * The growth that fails a run. `heap` is the page's JavaScript heap and array buffers, after a collection. `resident` is
 * the whole renderer, so it covers the Worker and the audio thread, but with their uncollected garbage. Keeping the live
 * feed's audio would cost 5.8 MB a minute.
 */
const MAX_GROWTH = { heap: 1, resident: 16 };

export const describeMemory = ({ heap, resident }) => `heap ${heap.toFixed(2)} MB, resident ${resident.toFixed(1)} MB`;

async function residentBytes(pid) {
  const command =
    process.platform === 'win32'
      ? ['powershell', ['-Command', `(Get-Process -Id ${pid}).WorkingSet64 -shr 10`]]
      : ['ps', ['-o', 'rss=', '-p', String(pid)]];
  const { stdout } = await promisify(execFile)(...command);
  return 1024 * Number.parseInt(stdout, 10);
}

/** Resolves to a function that takes a sample. */
export async function openMemoryGauge(page) {
  const pageSession = await page.context().newCDPSession(page);
  const browserSession = await page.context().browser().newBrowserCDPSession();
  return async () => {
    await pageSession.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize } = await pageSession.send('Runtime.getHeapUsage');
    // Chromium keeps spare renderers. The page's is the one that has done the most work.
    const { processInfo } = await browserSession.send('SystemInfo.getProcessInfo');
    const [renderer] = processInfo.filter(({ type }) => type === 'renderer').sort((a, b) => b.cpuTime - a.cpuTime);
    return { heap: (usedSize + backingStorageSize) / 1e6, resident: (await residentBytes(renderer.id)) / 1e6 };
  };
}

function medians(samples) {
  const median = (key) => samples.map((sample) => sample[key]).sort((a, b) => a - b)[samples.length >> 1] ?? Number.NaN;
  return { heap: median('heap'), resident: median('resident') };
}

/** The first quarter of a run is for settling. The second is the baseline, and `growth` lists where the last exceeds it. */
export function judgeMemory(samples, seconds) {
  const baseline = medians(samples.filter(({ time }) => time >= seconds / 4 && time < seconds / 2));
  const final = medians(samples.filter(({ time }) => time >= (3 * seconds) / 4));
  const growth = Object.entries(MAX_GROWTH)
    .filter(([key, limit]) => !(final[key] - baseline[key] <= limit))
    .map(
      ([key, limit]) => `Memory: ${key} grew by ${(final[key] - baseline[key]).toFixed(2)} MB; the limit is ${limit}`,
    );
  return { baseline, final, growth };
}
