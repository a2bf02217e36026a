// Makes sure that the browser tests have a Chromium to drive.
import { execSync } from 'node:child_process';
import { findChromium, findOnPath } from '../test/support/browser.js';

if (!findChromium()) {
  const debian = process.getuid?.() === 0 && findOnPath('apt-get');
  console.log(
    `No Chrome or Chromium found (CHROME_PATH is unset). Installing ${debian ? "Debian's" : "Playwright's"}.`,
  );
  execSync(debian ? 'apt-get update -qq && apt-get install -y -qq chromium' : 'npx playwright install chromium', {
    stdio: 'inherit',
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
  if (!findChromium()) throw new Error('Chromium is still missing. Install it, or set CHROME_PATH.');
}
