// The pieces of audio that a test can use: built-in signals and the user's files, each with an excerpt.
import { trimClip } from '../../files/clip.ts';
import { saveFile } from '../../files/save.ts';
import { attempt, element, kilohertz, make } from '../../ui/dom.ts';
import { Waveform } from '../../ui/waveform.ts';
import { unusedName } from '../../unused-name.ts';
import { exportWav } from '../../work/index.ts';
import { MAX_EXCERPT } from '../formats/types.ts';
import { type DraftItem, newKey } from './draft.ts';
import { changeByFiles, type Editor } from './editor.ts';
import { addFile, pieceOfItem, roundedPeaks, signalOf } from './sources.ts';

/** In seconds. */
const EXCERPT = { name: 'Excerpt', least: 0.5, most: MAX_EXCERPT, initial: 12 };
/** A built-in signal's waveform is drawn at this rate, since only its outline matters. */
const PREVIEW_RATE = 16000;

type Outline = Pick<NonNullable<DraftItem['file']>, 'span' | 'peaks'>;

/** Those of the built-in signals, by id. */
const outlines = new Map<string, Outline>();

function outlineOf(item: DraftItem): Outline {
  let outline = item.file ?? outlines.get(item.id);
  if (!outline) {
    const samples = signalOf(item).synthesize(PREVIEW_RATE);
    outline = { span: [0, samples.length / PREVIEW_RATE], peaks: roundedPeaks([samples]) };
    outlines.set(item.id, outline);
  }
  return outline;
}

export function addItems(editor: Editor, files: readonly File[]): Promise<void> {
  return changeByFiles(editor, files, async (chosen, signal) => {
    const { file, seconds, peaks } = await addFile(chosen, signal);
    const { items } = editor.draft;
    items.push({
      id: newKey(),
      name: unusedName(file.name, items),
      ticked: true,
      file: { ...file, span: [0, seconds], peaks },
    });
  });
}

function excerptPicker(item: DraftItem, editor: Editor): HTMLElement {
  const { span, peaks } = outlineOf(item);
  const [origin, end] = span;
  const note = (): void => {
    item.excerpt = [waveform.from, waveform.to].map((time) => Number((origin + time).toFixed(6))) as [number, number];
  };
  const onChange = (): void =>
    attempt(() => {
      note();
      editor.store();
    });
  const waveform = new Waveform([Float32Array.from(peaks)], peaks.length / (end - origin), {
    ...EXCERPT,
    origin,
    onChange,
  });
  if (item.excerpt) waveform.select(item.excerpt[0] - origin, item.excerpt[1] - origin);
  else note();
  return waveform.root;
}

function rowOf(item: DraftItem, editor: Editor): HTMLElement {
  const { id, name, file } = item;
  const button = (label: string, ariaLabel: string, action: () => unknown): HTMLElement =>
    make('button', { type: 'button', ariaLabel, onclick: () => attempt(action) }, label);
  const save = (): Promise<void> =>
    editor.run(async ({ signal, report }) => {
      report(`Saving ${name}`, 0);
      const piece = await pieceOfItem(item, editor.draft, signal);
      // What a saved test has kept of a file has margins.
      const [start, end] = (file?.span ?? [0, Infinity]).map((time) =>
        Math.round((time - piece.origin) * piece.sampleRate),
      );
      const { blob } = await exportWav(trimClip(piece, start, end), [], 'f32', { signal });
      saveFile(blob, `${name.replace(/\.wav$/i, '')}.wav`);
    });
  const remove = async (): Promise<void> => {
    const hasVersions = editor.draft.conditions.some(({ files }) => id in files);
    if (hasVersions && !confirm(`Delete ${name} and its converted files from this set-up?`)) return;
    await editor.change(() => {
      editor.draft.items = editor.draft.items.filter((other) => other !== item);
      for (const { files } of editor.draft.conditions) delete files[id];
    });
    element('#item-files').focus();
  };
  const buttons = [
    button('Save WAV', `Save WAV of ${name}`, save),
    ...(file ? [button('Delete', `Delete ${name}`, remove)] : []),
  ];
  const details = make(
    'div',
    { className: 'entry-details', hidden: !item.ticked, role: 'group', ariaLabel: `Excerpt of ${name}` },
    excerptPicker(item, editor),
    make('div', { className: 'row' }, ...buttons),
  );
  const box = make('input', { type: 'checkbox', checked: item.ticked });
  box.oninput = (): void => {
    item.ticked = box.checked;
    details.hidden = !box.checked;
  };
  const label = file ? `${name} (${kilohertz(file.sampleRate)})` : name;
  const notes = (file?.notes ?? []).map((note) => make('li', {}, note));
  return make(
    'li',
    {},
    make('label', { className: 'check' }, box, make('span', {}, label)),
    make('ul', { className: 'notes' }, ...notes),
    details,
  );
}

export function showItems(editor: Editor): void {
  element('#items').replaceChildren(...editor.draft.items.map((item) => rowOf(item, editor)));
}
