import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright';

/** Chromium is told that this is the loopback address, but does not count it as a secure origin. */
export const INSECURE_HOST = 'insecure.test';

/** Chromium takes one list only, so this replaces Playwright's, and has those of its entries that matter here. */
const DISABLED_FEATURES = [
  // These start processes that no test uses, and nearly double the cost of a new page.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'SpareRendererForSitePerProcess',
  // These use the network.
  'AimEnabled',
  'DialMediaRouteProvider',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'Translate',
  // These get in the way of driving a page.
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'GlobalMediaControls',
  'HttpsUpgrades',
  'LensOverlay',
  'PaintHolding',
];

export function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function findChromium() {
  const chosen = process.env.CHROME_PATH;
  if (chosen && !existsSync(chosen)) throw new Error(`CHROME_PATH names no file: ${chosen}`);
  return (
    chosen ||
    findOnPath('chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable') ||
    [
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      join(process.env.PROGRAMFILES ?? '', 'Google/Chrome/Application/chrome.exe'),
      chromium.executablePath(),
    ].find(existsSync)
  );
}

/**
 * `microphone` is a WAV file for the fake device to play. With `allowMicrophone: false`, permission is denied. With
 * `autoplay: false`, sound needs a user's gesture, as it does by default outside tests. With `loopbackCalls`, peer
 * connections may use 127.0.0.1, which is all that an isolated test has.
 */
export function chromiumOptions({
  microphone,
  allowMicrophone = true,
  autoplay = true,
  loopbackCalls = false,
  args = [],
} = {}) {
  const disabled = [...DISABLED_FEATURES, ...(loopbackCalls ? ['WebRtcHideLocalIpsWithMdns'] : [])];
  return {
    executablePath: findChromium(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      `--disable-features=${disabled.join()}`,
      ...(loopbackCalls ? ['--allow-loopback-in-peer-connection'] : []),
      `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`,
      '--no-proxy-server',
      `--autoplay-policy=${autoplay ? 'no-user-gesture-required' : 'document-user-activation-required'}`,
      '--use-fake-device-for-media-stream',
      `--use-fake-ui-for-media-stream${allowMicrophone ? '' : '=deny'}`,
      ...(microphone ? [`--use-file-for-fake-audio-capture=${microphone}`] : []),
      ...args,
    ],
  };
}

export const launchChromium = (options) => chromium.launch(chromiumOptions(options));
