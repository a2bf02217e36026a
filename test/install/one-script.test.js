// A bundled app is one script, which fetches nothing more when it designs a filter.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { launchChromium } from '../support/browser.js';
import { createProject, tarball } from '../support/project.js';
import { serve } from '../support/site.js';

let root;
let browser;

beforeAll(async () => {
  ({ root } = createProject('one-script', tarball));
  browser = await launchChromium();
}, 300_000);

afterAll(() => browser?.close());

describe('a webpack app needs no second script for `setFilter` or `speedRange`', () => {
  const folder = 'one-script';

  beforeAll(async () => {
    writeFileSync(
      join(root, 'filters.js'),
      `import { createPlayerNode } from 'polyphase-resampler';
      async function play(options, filter) {
        const context = new OfflineAudioContext(1, 4800, 48000);
        const player = await createPlayerNode(context, { inputRate: 8000, ...options });
        if (filter) await player.setFilter(filter);
        player.connect(context.destination);
        player.write(new Float32Array(1600).fill(0.5));
        await player.sync();
        return (await context.startRendering()).getChannelData(0)[2400].toFixed(2);
      }
      window.playBoth = () => Promise.all([play({}, { phase: 'minimum' }), play({ speedRange: [0.5, 2] })]);`,
    );
    const output = { path: join(root, folder) };
    const stats = await promisify(webpack)({
      mode: 'production',
      context: root,
      entry: './filters.js',
      output,
      performance: false,
    });
    expect(stats.toString('errors-warnings')).toBe('webpack compiled successfully');
  });

  async function openApp(headers) {
    const files = readdirSync(join(root, folder)).map((name) => [`/${name}`, readFileSync(join(root, folder, name))]);
    const body = '<!doctype html><script nonce="abc" src="/main.js"></script>';
    const site = await serve({ ...Object.fromEntries(files), '/': () => ({ body, headers }) });
    onTestFinished(site.close);
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(site.url);
    return { page, site };
  }

  test('once its server has gone', async () => {
    const { page, site } = await openApp();
    site.close();
    expect(await page.evaluate('playBoth()')).toEqual(['0.50', '0.50']);
  });

  test('under a policy that allows scripts by nonce, and the worklet’s blob', async () => {
    const { page } = await openApp({ 'content-security-policy': "script-src 'nonce-abc' blob:" });
    expect(await page.evaluate('playBoth()')).toEqual(['0.50', '0.50']);
  });
});
