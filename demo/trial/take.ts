// The page that a study's link opens: one test, and nothing else. It loads the test that `?test=` names, or the one beside it.
import { saveJson } from '../files/save.ts';
import { attempt, element, input, on } from '../ui/dom.ts';
import { keepWorker } from '../work/index.ts';
import { fetchTest } from './fetch-test.ts';
import { parseResults } from './formats/parse.ts';
import { stepsOf } from './formats/protocol.ts';
import { readJson } from './formats/read-json.ts';
import type { Results } from './formats/types.ts';
import { Pool } from './report/pool.ts';
import { reportOf } from './report/report.ts';
import { Session } from './run/session.ts';
import './trial.css';

const SEND_TIMEOUT_MS = 20_000;

const query = new URLSearchParams(location.search);

function show(section: string): void {
  for (const id of ['loading', 'ready', 'run', 'done']) element(`#${id}`).hidden = id !== section;
  element('#session').hidden = section === 'done';
}

/** Resolves only once the server says that the file is written. Sending a run twice stores it once. */
async function send(url: URL, results: Results): Promise<void> {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(results) };
  const response = await fetch(url, { ...request, signal: AbortSignal.timeout(SEND_TIMEOUT_MS) }).catch(
    () => undefined,
  );
  const reply = await response?.json().catch(() => undefined);
  if (reply?.stored !== true) throw new Error(reply?.error ?? 'the server did not answer');
}

async function main(): Promise<void> {
  const showProgress = (value: number): unknown => Object.assign(element('#loading progress'), { value });
  const [{ test, resultsUrl }] = await Promise.all([fetchTest(query.get('test'), showProgress), keepWorker()]).finally(
    () => element('#loading').replaceChildren(),
  );
  const { setup } = test;
  const code = query.get('listener') ?? '';
  // Each test, and each listener's code, has its own keys, so that it leaves every other run alone.
  const runKey = `polyphase-resampler/run/${setup.id}/${encodeURIComponent(code)}`;
  const sentKey = `${runKey}/sent`;
  let finished: Results;

  const deliver = async (): Promise<void> => {
    const say = (text: string): void => element('#delivery').replaceChildren(text);
    element('#send').hidden = true;
    if (!resultsUrl)
      return say('Nothing has been sent. Download your results, and send the file to whoever gave you this link.');
    try {
      say('Sending your results…');
      if (localStorage.getItem(sentKey) !== finished.id) await send(resultsUrl, finished);
      localStorage.setItem(sentKey, finished.id);
      say('Your results have been stored. You can close this page.');
    } catch (error) {
      say(
        `Your results were not stored: ${(error as Error).message}. They are kept in this browser. Send them again, or download them and pass the file on.`,
      );
      element('#send').hidden = false;
    }
  };
  const session = new Session(element('#session'), {
    show,
    storageKey: runKey,
    store: (results) => localStorage.setItem(runKey, JSON.stringify(results)),
    finish(results): void {
      finished = results;
      element('#report').replaceChildren(...(stepsOf(setup).results ? reportOf(new Pool(results)) : []));
      show('done');
      void deliver();
    },
  });
  const brief = (): void => {
    input('#listener').value = code;
    session.brief(test, [
      resultsUrl
        ? `When you finish, this page sends your results to ${location.host}: the name below, your answers and their times, any comment, and your browser's name, volume setting and sample rate.`
        : 'Nothing is sent from this page. At the end you download your results.',
    ]);
  };
  const restart = (question: string | undefined): void => {
    if (question && !confirm(question)) return;
    session.close();
    for (const key of [runKey, sentKey]) localStorage.removeItem(key);
    brief();
  };
  element('#back').hidden = true;
  on('#abandon', 'click', () => restart('Abandon this test and its answers?'));
  on('#again', 'click', () =>
    restart(
      localStorage.getItem(sentKey) === finished.id
        ? undefined
        : 'Delete these results from this browser? Download them first to keep them.',
    ),
  );
  on('#send', 'click', deliver);
  on('#save-json', 'click', () => saveJson(finished, `results-${finished.id}.json`));

  const stored = localStorage.getItem(runKey);
  brief();
  if (stored)
    await session.resume(test, await readJson(new Blob([stored]), 'the run that this browser kept', parseResults));
}

attempt(main);
