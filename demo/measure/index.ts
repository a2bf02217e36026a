// The Measure view: gives out the probe, measures what converters make of it, and shows them beside each other.
import { MAX_RATE } from '../files/clip.ts';
import { csvOf } from '../files/csv.ts';
import { saveCsv, saveFile, saveJson } from '../files/save.ts';
import { handToTest, type Maker } from '../hand-over.ts';
import type { Measurement } from '../meter/measurement.ts';
import { MIN_OUTPUT_RATE, PROBE_RATES, type ProbeBits } from '../meter/probe.ts';
import { csvRowOf, recordOf } from '../meter/wording.ts';
import { attempt, chosen, element, input, make, on, onDrop, onFiles, type View } from '../ui/dom.ts';
import { type Progress, TaskBar } from '../ui/task.ts';
import { unusedName } from '../unused-name.ts';
import { inWorker, type WorkOptions } from '../work/index.ts';
import { type BuiltInName, builtIn, describeMaker, measureBuiltIn } from './built-in.ts';
import { ChartFigure } from './chart-figure.ts';
import { CHARTS } from './charts.ts';
import { COLOURS, type Converter } from './converter.ts';
import { showTable } from './table.ts';
import markup from './view.html?raw';
import './measure.css';

type Rates = readonly [input: number, output: number];

const OUTPUT_RATES = { min: MIN_OUTPUT_RATE, max: MAX_RATE };

let converters: readonly Converter[] = [];
let charts: readonly ChartFigure[];
let tasks: TaskBar;

function showPlots(): void {
  for (const chart of charts) chart.show(converters, chosen('measure-layout') === 'overlaid');
}

function show(): void {
  element('#measure-empty').hidden = converters.length > 0;
  element('#measure-results').hidden = converters.length === 0;
  showTable(converters, {
    test: ({ name, maker, figures: { inputRate, outputRate } }) => handToTest({ name, maker, inputRate, outputRate }),
    remove(converter): void {
      converters = converters.filter((other) => other !== converter);
      show();
      element(converters.length > 0 ? '#measure-figures-title' : '#measure-example').focus({ preventScroll: true });
    },
  });
  if (converters.length > 0) showPlots();
}

/** Measures a converter, and shows it in a colour that is free. */
async function add(
  name: string,
  maker: Maker,
  measure: (options: WorkOptions) => Promise<Measurement>,
  { signal, report }: Progress,
): Promise<Measurement> {
  if (converters.length === COLOURS.length)
    throw new Error(`There is no room for ${name}: ${COLOURS.length} are shown already. Remove one first.`);
  const onProgress = (done: number): void => report(`Measuring ${name}`, done);
  onProgress(0);
  const measurement = await measure({ signal, onProgress });
  const colour = COLOURS.find((free) => converters.every((other) => other.colour !== free)) as string;
  converters = [...converters, { ...measurement, name: unusedName(name, converters), maker, colour }];
  show();
  return measurement;
}

function addBuiltIn(name: BuiltInName, rates: Rates, progress: Progress): Promise<unknown> {
  const maker = builtIn()[name];
  const measure = (options: WorkOptions): Promise<Measurement> =>
    measureBuiltIn(maker, rates, options).catch((cause: Error) => {
      progress.signal.throwIfAborted();
      throw new Error(`Could not measure ${name}: ${cause.message.replace(/\.?$/, '.')}`, { cause });
    });
  return add(name, maker, measure, progress);
}

/** Refusals stay until they are dismissed, since the page's alert is cleared by the next action. */
function showRefusal({ message }: Error): void {
  const dismiss = make('button', { type: 'button', onclick: (): void => note.remove() }, 'Dismiss');
  const note = make('li', { className: 'row apart' }, make('span', {}, message), dismiss);
  element('#measure-refusals').append(note);
  note.scrollIntoView({ block: 'nearest' });
}

/** Runs each step in turn. One that fails does not stop the rest. */
function inTurn(steps: readonly ((progress: Progress) => Promise<unknown>)[]): Promise<void> {
  return tasks.run(async ({ signal, report }) => {
    for (const [i, step] of steps.entries()) {
      await step({ signal, report: (doing, done) => report(doing, (i + done) / steps.length) }).catch(
        (error: Error) => {
          signal.throwIfAborted();
          showRefusal(error);
        },
      );
    }
  });
}

function addFiles(files: readonly File[]): Promise<void> {
  /** Those of the file that came into an empty table, if one did. */
  let firstRates: Rates | undefined;
  const addFile = (file: File) => async (progress: Progress) => {
    const measure = (options: WorkOptions): Promise<Measurement> => inWorker('measureFile', [file, file.name], options);
    const { inputRate, outputRate } = (await add(file.name, { kind: 'file' }, measure, progress)).figures;
    input('#measure-from').valueAsNumber = inputRate;
    input('#measure-to').valueAsNumber = outputRate;
    if (converters.length === 1) firstRates = [inputRate, outputRate];
  };
  // It comes last, so as to take no file's place.
  const addOurs = async (progress: Progress): Promise<void> => {
    if (firstRates && converters.length < COLOURS.length) await addBuiltIn('Design A', firstRates, progress);
  };
  return inTurn([...files.map(addFile), addOurs]);
}

function rateIn(field: string, what: string, { min, max }: typeof PROBE_RATES): number {
  const rate = input(field).valueAsNumber;
  if (Number.isInteger(rate) && rate >= min && rate <= max) return rate;
  throw new RangeError(`${what} must be a whole number from ${min} to ${max} Hz.`);
}

function addAtChosenRates(...names: BuiltInName[]): Promise<void> {
  const rates: Rates = [
    rateIn('#measure-from', 'The rate to convert from', PROBE_RATES),
    rateIn('#measure-to', 'The rate to convert to', OUTPUT_RATES),
  ];
  return inTurn(names.map((name) => (progress) => addBuiltIn(name, rates, progress)));
}

async function saveProbe(): Promise<void> {
  const rate = rateIn('#probe-rate', 'The probe’s rate', PROBE_RATES);
  const bits = Number(input('#probe-bits').value) as ProbeBits;
  const file = await tasks.run(({ signal, report }) => {
    report('Making the probe', 0);
    return inWorker('probeFile', [rate, bits], { signal });
  });
  saveFile(file, 'probe.wav');
}

function showCommand(): void {
  const rate = input('#probe-rate').valueAsNumber === 44100 ? 48000 : 44100;
  element('#probe-command').textContent = `sox probe.wav out.wav rate -h ${rate}`;
}

function showBuiltIn(): void {
  const buttons = Object.entries(builtIn()).map(([name, maker]) => {
    const onclick = (): void => attempt(() => addAtChosenRates(name as BuiltInName));
    return make('button', { type: 'button', onclick }, name, make('small', {}, describeMaker(maker)));
  });
  element('#measure-built-in').replaceChildren(...buttons);
}

export function mount(root: HTMLElement): View {
  root.innerHTML = markup;
  tasks = new TaskBar(element('#measure-task'), element('#measure-controls'));
  charts = CHARTS.map((chart) => new ChartFigure(chart));
  element('#measure-plots').append(...charts.map((chart) => chart.root));
  showCommand();
  on('#probe-rate', 'input', showCommand);
  on('#save-probe', 'click', saveProbe);
  onFiles('#measure-files', addFiles);
  onDrop(root, addFiles);
  on('#measure-example', 'click', async () => {
    if (tasks.busy) return;
    await addAtChosenRates('Design A', 'Browser playing');
    element('#measure-figures-title').focus();
  });
  on('#measure-layout', 'change', showPlots);
  on('#measure-json', 'click', () => {
    const records = converters.map((converter) => recordOf(converter.name, converter));
    saveJson(records, 'measurements.json');
  });
  on('#measure-csv', 'click', () => {
    const rows = converters.map((converter) => csvRowOf(converter.name, converter));
    saveCsv(csvOf(rows), 'measurements.csv');
  });
  return { enter: showBuiltIn };
}
