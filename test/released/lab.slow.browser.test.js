// Opens what each release's lab stored in today's page. The "listeners" here are scripts.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { stimulusNames } from '../../demo/trial/formats/protocol.ts';
import { launchChromium } from '../support/browser.js';
import { openDemo, serveDemo } from '../support/demo.js';
import { openReleasedDirectory, RELEASED_TESTS, releasedJson } from '../support/demo-released.js';
import { FIRST_RELEASE, findReleasesWith } from '../support/released.js';
import { fileOf, setupOf } from '../support/trial.js';

/** The device's rate when the fixtures were made. The first release's stage factors, 3 and 2, fit only 48 kHz to 8 kHz. */
const CONTEXT_RATE = 48000;

/** The release, the directory and the first screen of each. */
const VERSION_3_TESTS = [
  ['f44b3ad', 'abx-files', 'Training 1 of 2'],
  ['f44b3ad', 'bs1116-files', 'Volume'],
  ['f44b3ad', 'mushra-files', 'Training 1 of 2'],
];

let site;
let browser;
let demo;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
});

afterEach(async () => {
  const alert = await demo.alert();
  await demo.page.close();
  expect(alert).toBe('');
  expect(demo.errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const heading = (name) => demo.page.getByRole('heading', { name, exact: true }).waitFor();

async function pressKeys(keys) {
  for (const key of keys) await demo.page.keyboard.press(key);
}

async function openTestView() {
  demo = await openDemo(browser, `${site.url}#test`, CONTEXT_RATE);
  await heading('Set up a blind test');
}

function upload(selector, { bytes }, names) {
  const files = names.map((name) => fileOf(name, bytes(name)));
  return demo.page.setInputFiles(selector, files);
}

/** Runs in the page, and fills its storage from a storage dump in which each `blob` is base64. */
async function restoreStorage(stored) {
  const decodeValue = (value) =>
    value.blob ? new File([Uint8Array.fromBase64(value.blob)], value.name, { type: value.type }) : value;
  for (const [key, value] of Object.entries(stored.localStorage)) localStorage.setItem(key, value);
  for (const { name, version, stores } of stored.indexedDB) {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      for (const [storeName, entries] of Object.entries(stores)) {
        const store = request.result.createObjectStore(storeName);
        for (const [key, value] of Object.entries(entries)) store.put(decodeValue(value), key);
      }
    };
    await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }));
    request.result.close();
  }
}

/** Fills storage from the Listen view, which does not use it, and then loads `path` afresh. */
async function openWithStorage({ bytes, text }, dumpFile, { path = '#test', rate = CONTEXT_RATE } = {}) {
  const dump = JSON.parse(text(dumpFile), (key, value) => (key === 'blob' ? bytes(value).toBase64() : value));
  demo = await openDemo(browser, site.url, rate);
  await demo.page.evaluate(restoreStorage, dump);
  await demo.page.goto('about:blank');
  await demo.page.goto(site.url + path);
}

async function answerScreens(screens) {
  for (const screen of screens) {
    await heading(screen.heading);
    await pressKeys(screen.keys);
    if (screen.heading === 'Anything to add?') await demo.press('Finish');
  }
}

async function expectReleasedResults({ json }, resultsFile = 'run-finished.json', buttonName = 'Export JSON') {
  // Times differ from run to run.
  const { finished, answers, ...rest } = json(resultsFile);
  const expected = { ...rest, answers: answers.map(({ seconds, ...answer }) => answer) };
  expect(JSON.parse(await demo.download(buttonName))).toMatchObject(expected);
}

/** The text of a table's cells below its heading, in its first `columns` columns. */
const rowsOf = (table, columns) =>
  demo.page
    .locator(table)
    .evaluateAll(
      (all, end) =>
        all.flatMap(({ rows }) =>
          [...rows].slice(1).map(({ cells }) => [...cells].slice(0, end).map((cell) => cell.textContent)),
        ),
      columns,
    );

/** Flags and screened means are as released. The figures of all listeners are the corrected ones. */
async function expectRatings([screened, listeners], { means, comparisons }, decimals) {
  const cellsOf = ({ mean, interval }) => [
    mean.toFixed(decimals).replace('-', '−'),
    interval === null ? 'No spread' : `±${interval.toFixed(decimals)}`,
  ];
  expect(await rowsOf('#listeners', listeners[0].length)).toEqual(listeners);
  expect(await rowsOf('#means', 4)).toEqual(screened.map(([name, mean], i) => [name, mean, ...cellsOf(means[i])]));
  expect((await rowsOf('#comparisons', 4)).map((row) => row.slice(1))).toEqual(
    comparisons.map((pair) => [...cellsOf(pair), pair.p?.toPrecision(2) ?? '–']),
  );
}

const storedBy = (release, folder) => RELEASED_TESTS.find((each) => each.release === release && each.folder === folder);

test.each(findReleasesWith('lab/links.json'))('every link of %s fills the design form as it did', async (release) => {
  demo = await openDemo(browser, site.url, CONTEXT_RATE);
  for (const { link, settings, form } of releasedJson('links.json', release)) {
    await demo.page.goto(site.url + link);
    await demo.page.locator('#analysis[aria-busy]').waitFor();
    for (const design of ['a', 'b']) {
      const values = await demo.page
        .locator(`#options-${design} [name]`)
        .evaluateAll((controls) => Object.fromEntries(controls.map(({ name, value }) => [name, value])));
      expect(values).toMatchObject(form[design]);
    }
    expect(Number(await demo.page.inputValue('#input-rate'))).toBe(settings.inputRate);
    expect(Number(await demo.page.inputValue('#output-rate'))).toBe(settings.outputRate);
    expect(await demo.page.isChecked('#overlay')).toBe(settings.overlay);
  }
  await demo.page.locator('#analysis[aria-busy=false]').waitFor();
});

test.each([
  ['182fa87', 'abx-signal', 'Trial 1 of 8'],
  ['182fa87', 'mushra-files', 'Training 1 of 3'],
  ['2ee102a', 'abx-signal', 'Training 1 of 1'],
  ['2ee102a', 'bs1116-files', 'Volume'],
  ['2ee102a', 'mushra-files', 'Training 1 of 2'],
  ...VERSION_3_TESTS,
])(
  '%s, %s: the results give their report and the same CSV, and the set-up starts',
  async (release, folder, firstStep) => {
    const stored = storedBy(release, folder);
    const { results, tables, comparisons, csv } = stored.json('reports.json').at(-1);
    await openTestView();
    await upload('#pool', stored, results);
    await expect.poll(() => rowsOf('#listeners')).toHaveLength(results.length);
    if (folder.startsWith('abx'))
      expect(await rowsOf('#means', tables[0][0].filter(Boolean).length)).toEqual(
        tables[0].map((row) => row.filter(Boolean)),
      );
    else if (stored.has('corrected-reports.json'))
      await expectRatings(tables, stored.json('corrected-reports.json').at(-1), folder.startsWith('bs1116') ? 2 : 1);
    else {
      expect(await rowsOf('#means')).toEqual(tables[0]);
      expect(await rowsOf('#listeners', 2)).toEqual(tables[1].map((row) => row.slice(0, 2)));
      expect(await rowsOf('#comparisons')).toEqual(comparisons);
    }
    expect(/uses the old method/.test(await demo.page.innerText('#report'))).toBe(release === FIRST_RELEASE);
    expect(String(await demo.download('Export CSV'))).toBe(stored.text(csv));

    await upload('#open-setup', stored, [stored.setupFile]);
    await demo.press('Start');
    await heading(firstStep);
  },
);

test.each([
  ['182fa87', 'abx-signal', 'Trial 1 of 8'],
  ['182fa87', 'mushra-signal', 'Training 1 of 1'],
  ['2ee102a', 'bs1116-files', 'Volume'],
  ['2ee102a', 'mushra-files', 'Training 1 of 2'],
  ...VERSION_3_TESTS,
])('%s, %s: the set-up opens to be changed, and can then be taken', async (release, folder, firstStep) => {
  const stored = storedBy(release, folder);
  const setup = await setupOf(stored.bytes(stored.setupFile));
  await openTestView();
  await upload('#change-setup', stored, [stored.setupFile]);
  const names = () =>
    demo.page.locator('.condition').evaluateAll((rows) => rows.map((row) => row.querySelector('input').value));
  await expect.poll(names).toEqual(stimulusNames(setup).slice(-setup.conditions.length));
  expect(await demo.page.isChecked(`[name=kind][value=${setup.kind}]`)).toBe(true);
  await demo.press('Take this test');
  await demo.press('Start');
  await heading(firstStep);
});

test.each(RELEASED_TESTS.filter(({ has }) => has('run-keys.json')))(
  'the $folder run in progress of $release resumes, and ends with the same results',
  async (stored) => {
    await openWithStorage(stored, 'run-storage.json');
    await answerScreens(stored.json('run-keys.json'));
    await expectReleasedResults(stored);
  },
);

test('a run in progress on the listener’s page of f44b3ad resumes, and ends with the same results', async () => {
  const stored = storedBy('f44b3ad', 'mushra-files');
  await openWithStorage(stored, 'link-storage.json', { path: '' });
  await demo.page.route('**/test.zip', (route) => route.fulfill({ body: stored.bytes('setup.zip') }));
  await demo.page.goto(`${site.url}take.html?listener=script%205`);
  await answerScreens(stored.json('link-keys.json'));
  await expectReleasedResults(stored, 'link-finished.json', 'Download my results');
});

test('the set-up draft of f44b3ad reopens whole, and gives the same test', async () => {
  const stored = openReleasedDirectory('draft', 'f44b3ad');
  await openWithStorage(stored, 'storage.json');
  const actual = await setupOf(await demo.download('Save for listeners'));
  // Filters are designed anew, so the hashes, the headroom and the delay of a design may differ.
  const { id, stimuliHash, library, headroom, files, stimuli, conditions, ...expected } = stored.json('test.json');
  expect(actual).toMatchObject(expected);
  const allowRounding = (key, value) => (key === 'gain' ? expect.closeTo(value, 3) : value);
  expect(actual.conditions).toMatchObject(JSON.parse(JSON.stringify(conditions), allowRounding));
  // The first item and its converted file are stored with no resampling.
  for (const stimulus of [0, -1])
    expect(actual.files[actual.stimuli[0].at(stimulus).audio]).toEqual(files[stimuli[0].at(stimulus).audio]);

  // A MUSHRA test has no trace of the other methods' fields, or of an unticked item.
  expect([await demo.page.inputValue('#trials'), await demo.page.inputValue('#repeats')]).toEqual(['10', '3']);
  await demo.page.getByLabel('Clicks', { exact: true }).check();
  expect(await demo.page.getByRole('group', { name: 'Excerpt of Clicks' }).innerText()).toContain('0.00 to 0.60 s');
});

test('a version 1 ABX run in progress resumes, and ends with the same results', async () => {
  await openWithStorage(storedBy(FIRST_RELEASE, 'abx-files'), 'run-storage.json');
  for (const trial of [4, 5, 6]) {
    await heading(`Trial ${trial} of 6`);
    await pressKeys('x1');
  }
  await expectReleasedResults(storedBy(FIRST_RELEASE, 'abx-files'));
});

test('one with stage factors resumes on a device whose rate they do not fit', async () => {
  await openWithStorage(storedBy(FIRST_RELEASE, 'abx-files'), 'run-storage.json', { rate: 44100 });
  await heading('Trial 4 of 6');
  expect(await demo.page.getByRole('button', { name: 'X', exact: true }).isEnabled()).toBe(true);
});

test('a version 1 MUSHRA run in progress resumes with its sliders, and ends with the same results', async () => {
  await openWithStorage(storedBy(FIRST_RELEASE, 'mushra-files'), 'run-storage.json');
  await heading('Item 2 of 3');
  await pressKeys('123456n');
  await heading('Item 3 of 3');
  for (const slider of '123456') {
    await pressKeys(slider);
    await demo.page.getByLabel(`Score for ${slider}`).fill(`${slider}0`);
  }
  await pressKeys('n');
  await expectReleasedResults(storedBy(FIRST_RELEASE, 'mushra-files'));
});
