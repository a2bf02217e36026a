// Runs the README's examples and the recipes as printed, in Chromium under default autoplay rules. A scenario starts
// from the page's own script, because Playwright's `evaluate` counts as a gesture.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from './browser.js';
import { bundle, bundleText } from './site.js';
import { firstExamples, manualRecipes } from './snippets.js';
import { startSpeechServer } from './speech-server.js';
import { encodeWav } from './wav.js';

/** A test must render with the copy of React that is bundled with the recipe. */
const REACT_EXPORTS = `export * as React from 'react'; export { createRoot } from 'react-dom/client';`;

/** The fake microphone's sound. It rises from 300 Hz by 200 Hz a second, so that no two chunks are alike. */
const SWEEP = new Float32Array(8 * 44100).map((_, n) => {
  const time = n / 44100;
  return 0.25 * Math.sin(2 * Math.PI * (300 * time + 100 * time ** 2));
});

const STRICT = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'; img-src data:">`;

/** A route for a script that is bundled when it is first asked for. Most test files need only a few. */
function onDemand(make) {
  let script;
  return async (response) => {
    script ??= make();
    response.writeHead(200, { 'content-type': 'text/javascript' }).end(await script);
  };
}

/**
 * Sets up a browser with the manual's examples and recipes, and returns `run`.
 * `launch` opens the browser, and is given `loopbackCalls`. With `lite`,
 * they import that entry instead; with `strict` too, under a strict Content Security Policy, and so with a `workletUrl`.
 */
export function setUpRecipePage(settings = {}) {
  const { loopbackCalls, launch = launchChromium, lite, strict } = settings;
  const entry = strict ? '"./test/support/page/hosted-lite.js"' : '"polyphase-resampler/lite"';
  const prepare = (code) => (lite ? code.replace("'polyphase-resampler'", entry) : code);
  const examples = firstExamples();
  const recipes = manualRecipes();
  const folder = mkdtempSync(join(tmpdir(), 'resampler-recipes-'));
  const files = {
    '/': `<!doctype html>${strict ? STRICT : ''}<link rel="icon" href="data:,"><script type="module" src="/main.js"></script>`,
    '/blank': '<!doctype html><link rel="icon" href="data:,">',
    '/lite-worklet.js': readFileSync('dist/lite/worklet.js'),
    '/recorder.js': readFileSync('test/support/page/recorder.js'),
  };
  let browser;
  let tab;

  beforeAll(async () => {
    const define = { 'process.env.NODE_ENV': '"development"' };
    for (const { name, code } of examples) files[`/readme/${name}`] = onDemand(() => bundleText(prepare(code)));
    for (const { name, code } of recipes) {
      const text = code.includes("'react'") ? code + REACT_EXPORTS : prepare(code);
      files[`/${name}`] = onDemand(() => bundleText(text, { define }));
    }
    files['/library.js'] = onDemand(() => bundle('dist/index.js'));
    files['/observer.js'] = await bundle('test/support/page/observer.js');
    const microphone = join(folder, 'microphone.wav');
    writeFileSync(microphone, encodeWav([SWEEP], 44100, { bits: 16 }));
    browser = await launch({ microphone, autoplay: false, loopbackCalls });
  });

  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  /**
   * Calls `scenario` in a new page, with the exports of observer.js and of `modules`, and `load` to import more.
   * Resolves to its result, and fails on any uncaught error. `mark('click')` asks for a real click, the only gesture
   * that the page ever gets. `serverOf` returns options for `startSpeechServer`. It is given `reached(step)`, which
   * waits for the page's `mark(step)`.
   */
  return async function run(modules, scenario, serverOf = () => ({})) {
    // Loading a page costs a quarter of what opening a tab does, and forgets a gesture just as well.
    tab ??= await browser.newPage();
    const page = tab;
    const steps = new Map();
    const stepOf = (name) => {
      if (!steps.has(name)) {
        const step = {};
        step.reached = new Promise((resolve) => Object.assign(step, { resolve }));
        steps.set(name, step);
      }
      return steps.get(name);
    };
    const reached = (name) => stepOf(name).reached;
    const options = serverOf(reached);
    const main = `
      import * as observer from '/observer.js';
      const tools = { ...observer, load: (path) => import(path) };
      for (const path of ${JSON.stringify(modules)}) Object.assign(tools, await import('/' + path));
      window.result = await (${scenario})(tools);
      observer.mark('finished');`;
    const server = await startSpeechServer({ ...options, routes: { ...files, '/main.js': main, ...options.routes } });
    onTestFinished(async ({ task }) => {
      for (const event of ['pageerror', 'console']) page.removeAllListeners(event);
      // A page that has failed may be past answering.
      if (task.result.state === 'fail') tab = undefined;
      await (tab ? page.goto(`${server.url}/blank`) : page.close()).finally(server.close);
    });

    const failed = new Promise((_, reject) => page.on('pageerror', reject));
    page.on('console', (message) => message.type() === 'info' && stepOf(message.text()).resolve());
    reached('click').then(() => page.mouse.click(1, 1));
    await Promise.race([failed, page.goto(server.url).then(() => reached('finished'))]);
    await expect.poll(() => server.sockets.size, { message: 'sockets left open' }).toBe(0);
    return Promise.race([failed, page.evaluate('window.result')]);
  };
}
