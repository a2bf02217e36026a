// Drives the lab's Live view.
import { openDemo } from './demo.js';

/** Adds the view's controls and readings to `openDemo`'s page. */
export async function openLiveView(browser, site) {
  const demo = await openDemo(browser, `${site.url}#live`);
  const { page } = demo;
  return Object.assign(demo, {
    chooseFile: (name, buffer) => page.locator('#live-file').setInputFiles({ name, mimeType: 'text/plain', buffer }),
    slide: (name, value) => page.getByRole('slider', { name }).fill(String(value)),
    readout: async (name) => Number.parseFloat((await page.textContent(`[data-readout=${name}]`)).replace('−', '-')),

    /**
     * The frequency at the speakers, from the median time between upward zero crossings, which a gap does not move. Only
     * steep ones count, since the filters ring faintly into a gap, and cross zero far more often than the tone.
     */
    async pitch() {
      const { rate, left } = await demo.record(0.1, { after: 0 });
      const crossings = [];
      for (let n = 1; n < left.length; n++)
        if (left[n - 1] < 0 && left[n] > 0 && left[n] - left[n - 1] > 0.01)
          crossings.push(n - left[n] / (left[n] - left[n - 1]));
      const periods = crossings.slice(1).map((at, i) => at - crossings[i]);
      return rate / periods.sort((a, b) => a - b)[periods.length >> 1];
    },
  });
}
