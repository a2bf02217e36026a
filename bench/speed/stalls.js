// The longest task on Chromium's audio thread after each change, in thread time, by the browser's own trace.
import { callInPage, withPage } from '../chromium.js';
import { printTable } from '../table.js';
import { median } from './timing.js';

/** Each run has a browser of its own, so that nothing is compiled already. */
const RUNS = 5;
const CATEGORIES = ['toplevel', 'blink.user_timing'];

/** The function that posted a task, which tells its kind. */
const kindOf = ({ args }) => args.src_func;
const longest = (tasks) => Math.max(0, ...tasks.map(({ tdur }) => tdur)) / 1000;

/** Milliseconds of the longest tasks: in loading the script, and from each mark of the page to the next. */
function longestTasks(events) {
  const threadOf = ({ pid, tid }) => `${pid}/${tid}`;
  const audioThreads = events.filter(({ name, args }) => name === 'thread_name' && /AudioWorklet/.test(args.name));
  const threads = new Set(audioThreads.map(threadOf));
  const tasks = events.filter((event) => event.tdur && kindOf(event) && threads.has(threadOf(event)));
  const timeOfFirst = (kind) => Math.min(...tasks.filter((task) => kindOf(task) === kind).map(({ ts }) => ts));
  const loaded = Math.min(timeOfFirst('CreateProcessor'), timeOfFirst('Render'));
  if (loaded === Infinity) throw new Error('The trace has no processor on an AudioWorklet thread');
  const marks = events.filter(({ cat, ph }) => cat === 'blink.user_timing' && ph === 'I').sort((a, b) => a.ts - b.ts);
  const steps = marks.slice(0, -1).map(({ name, ts }, i) => {
    const during = tasks.filter((task) => task.ts >= Math.max(ts, loaded) && task.ts < marks[i + 1].ts);
    const setUp = longest(during.filter((task) => kindOf(task) !== 'Render'));
    return { name, setUp, rendering: longest(during.filter((task) => kindOf(task) === 'Render')) };
  });
  return { loading: longest(tasks.filter(({ ts }) => ts < loaded)), steps };
}

async function trace(page) {
  const browser = page.context().browser();
  await browser.startTracing(page, { categories: CATEGORIES });
  await callInPage(page, 'run');
  return longestTasks(JSON.parse(await browser.stopTracing()).traceEvents);
}

export async function stalls() {
  const runs = [];
  while (runs.length < RUNS) runs.push(await withPage('bench/speed/stalls-page.js', trace));
  const cell = (timeOf) => median(runs.map(timeOf)).toFixed(2);
  const worst = (timesOf) => Math.max(...runs.flatMap(timesOf)).toFixed(1);
  printTable(
    `ms of the longest task on the audio thread: the median of ${RUNS} runs`,
    ['Change', 'Setting up', 'Rendering'],
    runs[0].steps.map(({ name }, i) => [
      name,
      cell(({ steps }) => steps[i].setUp),
      cell(({ steps }) => steps[i].rendering),
    ]),
  );
  console.log(
    `\nThe worst of any run: ${worst(({ steps }) => steps.flatMap(({ setUp, rendering }) => [setUp, rendering]))}`,
  );
  console.log(
    `Starting that thread and loading the script, before it renders: at most ${worst(({ loading }) => loading)}`,
  );
}
