// The Test view: sets up a blind listening test, takes a listener through it, and reports one or many runs' results.
import { saveCsv, saveFile, saveJson } from '../files/save.ts';
import { takeHandedConverter } from '../hand-over.ts';
import { STORAGE_NAME } from '../stored-run.ts';
import { element, make, on, onFiles, showError, type View } from '../ui/dom.ts';
import { parseResults } from './formats/parse.ts';
import { stepsOf } from './formats/protocol.ts';
import { readJson } from './formats/read-json.ts';
import { openTest } from './formats/saved-test.ts';
import type { Results } from './formats/types.ts';
import { toCsv } from './report/csv.ts';
import { OLD_METHOD } from './report/description.ts';
import { noteList } from './report/parts.ts';
import { differencesBetween, Pools } from './report/pools.ts';
import { reportOf } from './report/report.ts';
import { Session } from './run/session.ts';
import { SetupForm } from './setup/form.ts';
import { forgetRun, storedRun, storeResults, storeTest } from './storage.ts';
import markup from './view.html?raw';
import './trial.css';

const TEST_FILE = 'listening-test.zip';

let session: Session;
let pools = new Pools();
/** The run that was finished in this browser, if any. It is in a pool too, if its listener may see results. */
let ownResults: Results | undefined;

function show(...shown: string[]): void {
  for (const id of ['setup', 'ready', 'run', 'results']) element(`#${id}`).hidden = !shown.includes(id);
  element('#session').hidden = shown.includes('results');
}

/** Names the files that are of another test than the one shown. */
function otherTests(): HTMLElement {
  const notes = pools.others.map(([pool, files]) => {
    const [other, shown] = [pool, pools.shown].map(({ runs }) => runs[0].test);
    const fields = differencesBetween(other, shown).join(', ') || 'settings';
    const onclick = (): void => {
      pools.choose(pool);
      showResults();
    };
    return make(
      'div',
      { className: 'row apart' },
      make('p', {}, `Not pooled, being of a test that differs in its ${fields}: ${files.join(', ')}.`),
      make('button', { type: 'button', onclick }, 'Show that test'),
    );
  });
  return Object.assign(noteList(notes), { id: 'other-tests' });
}

function showResults(): void {
  const pool = pools.shown;
  session.close();
  show(...(ownResults ? [] : ['setup']), 'results');
  const isWithheld = ownResults && pool.runs.length === 0;
  const thanks = make('p', {}, 'Thank you. Export your answers as JSON, and send them to whoever gave you the test.');
  element('#report').replaceChildren(...(isWithheld ? [thanks] : [otherTests(), ...reportOf(pool, showResults)]));
  element('#save-json').hidden = !ownResults;
  element('#save-csv').hidden = pool.runs.length === 0;
  element('#clear').hidden = pool.runs.length === 0 && !ownResults;
}

async function discard(question: string): Promise<void> {
  if ((session.running || ownResults) && !confirm(question)) return;
  ownResults = undefined;
  pools = new Pools();
  showResults();
  await forgetRun();
}

async function addToPool(files: File[]): Promise<void> {
  const refusals: string[] = [];
  for (const file of files) {
    await readJson(file, file.name, (text) => pools.add(parseResults(text), file.name)).catch(({ message }) =>
      refusals.push(message),
    );
  }
  showResults();
  if (refusals.length > 0) throw new Error(refusals.join(' '));
}

export function mount(root: HTMLElement): View {
  root.innerHTML = markup;
  const form = new SetupForm();
  session = new Session(element('#session'), {
    show,
    storageKey: STORAGE_NAME,
    async keep(test): Promise<void> {
      const isTaken = localStorage.getItem(STORAGE_NAME) !== null;
      if (isTaken && !confirm('This browser holds another run. Delete it, and start this one?'))
        throw new Error('Reload the page to see the other run.');
      await storeTest(test);
    },
    store: storeResults,
    finish(results): void {
      ownResults = results;
      pools = new Pools();
      if (stepsOf(results.test).results) pools.add(results, 'your own run');
      showResults();
    },
  });
  on('#take', 'click', async () => {
    const { file, warnings } = await form.make();
    session.brief(await openTest(file, TEST_FILE), warnings);
  });
  on('#check-setup', 'click', () => form.make());
  on('#save-setup', 'click', async () => saveFile((await form.make()).file, TEST_FILE));
  onFiles('#open-setup', async ([file]) => {
    const test = await form.run(({ report }) => {
      report(`Opening ${file.name}`, 0);
      return openTest(file, file.name);
    });
    session.brief(test, test.setup.version === 1 ? [OLD_METHOD] : []);
  });
  on('#back', 'click', showResults);
  on('#abandon', 'click', () => discard('Abandon this test and its answers?'));
  on('#clear', 'click', () => discard('Delete your results from this browser? Export them first to keep them.'));
  on('#save-json', 'click', () => saveJson(ownResults, `results-${ownResults?.id}.json`));
  on('#save-csv', 'click', () => saveCsv(toCsv(pools.shown), 'results.csv'));
  onFiles('#pool', addToPool);

  const opened = storedRun()
    .then((stored) => (stored ? session.resume(stored.test, stored.results) : showResults()))
    .catch((error) => {
      if (!session.running) showResults();
      showError(error);
    });
  async function takeConverter(): Promise<void> {
    const converter = takeHandedConverter();
    if (!converter) return;
    scrollTo(0, 0);
    await opened;
    await form.take(converter);
    if (element('#setup').hidden)
      throw new Error(`“${converter.name}” is now in your set-up, which shows once you leave or clear this test.`);
  }
  return { enter: () => void takeConverter().catch(showError), leave: () => session.silence() };
}
