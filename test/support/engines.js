import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { firefox } from 'playwright';
import { launchChromium } from './browser.js';
import { program, waitFor } from './programs.js';
import { startSoundServer } from './sound-server.js';

/** Chromium, or the engine that `npm run test:firefox` or `test:webkit` names. */
export const [, ENGINE = 'chromium'] = /^test:(firefox|webkit)$/.exec(process.env.npm_lifecycle_event) ?? [];

const FIREFOX_PREFERENCES = {
  'media.autoplay.default': 0,
  'media.autoplay.block-webaudio': false,
  'media.navigator.streams.fake': true,
  'media.navigator.permission.disabled': true,
  'app.update.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'toolkit.telemetry.enabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
};

export function launchFirefox(env, preferences) {
  const options = { channel: 'moz-firefox', executablePath: program('firefox-esr', 'firefox'), env };
  return firefox.launch({ ...options, firefoxUserPrefs: { ...FIREFOX_PREFERENCES, ...preferences } });
}

async function overPlaywright(browser, device) {
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (script) => page.evaluate(script),
    async close() {
      await browser.close();
      await device?.close();
    },
  };
}

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Playwright cannot drive WebKitGTK, so this speaks WebDriver to it, on a virtual display. */
async function openWebKit() {
  const device = await startSoundServer();
  const port = await freePort();
  const command = ['-a', program('WebKitWebDriver'), `--port=${port}`];
  const driver = spawn(program('xvfb-run'), command, { env: device.env, stdio: 'ignore', detached: true });
  const call = async (path, body, method = body ? 'POST' : 'GET') => {
    const { value } = await (
      await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) })
    ).json();
    if (value?.error) throw new Error(value.message || value.error);
    return value;
  };
  await waitFor('WebKitWebDriver', () => call('/status').catch(() => false));
  const browserOptions = { args: ['--automation', '--autoplay-policy=allow'] };
  const alwaysMatch = { timeouts: { script: 50_000 }, 'webkitgtk:browserOptions': browserOptions };
  const session = `/session/${(await call('/session', { capabilities: { alwaysMatch } })).sessionId}`;
  return {
    goto: (url) => call(`${session}/url`, { url }),
    evaluate: (script) => call(`${session}/execute/sync`, { script: `return ${script}`, args: [] }),
    async close() {
      // The browser is in the driver's process group, and may be past answering.
      process.kill(-driver.pid);
      await device.close();
    },
  };
}

/** One page in `ENGINE`. `evaluate` takes an expression, and awaits its value. */
export async function openEngine() {
  if (ENGINE === 'webkit') return openWebKit();
  if (ENGINE === 'chromium') return overPlaywright(await launchChromium());
  const device = await startSoundServer();
  return overPlaywright(await launchFirefox(device.env), device);
}
