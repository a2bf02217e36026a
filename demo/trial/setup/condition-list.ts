// The conditions of a test: each a row with a name, and a rate or the user's own files.
import { METHODS_WITHOUT_QUALITY, PRESETS } from '../../filter.ts';
import { settings } from '../../settings.ts';
import { attempt, element, kilohertz, make } from '../../ui/dom.ts';
import { unusedName } from '../../unused-name.ts';
import { describeCondition } from '../formats/protocol.ts';
import { type Condition, MAX_NAME } from '../formats/types.ts';
import { addConditionFiles } from './condition-files.ts';
import type { Draft, DraftCondition, DraftItem } from './draft.ts';
import { type Editor, numberIn } from './editor.ts';

/** What can be added. A design from the Design view is copied as it is then, so any number can be added in turn. */
export const CONDITION_CHOICES: Record<string, () => Condition> = {
  Original: () => ({ kind: 'original' }),
  ...Object.fromEntries(PRESETS.map((quality) => [quality, () => ({ kind: 'design', filter: { quality } })])),
  ...Object.fromEntries(
    METHODS_WITHOUT_QUALITY.map((method) => [method, () => ({ kind: 'design', filter: { method } })]),
  ),
  'Design A': () => ({ kind: 'design', filter: settings.a }),
  'Design B': () => ({ kind: 'design', filter: settings.b }),
  Browser: () => ({ kind: 'browser' }),
  'Browser decoding': () => ({ kind: 'browser', byDecoding: true }),
  'Your files': () => ({ kind: 'file' }),
};

function about(condition: Condition): string {
  if (condition.kind === 'design') return `Our design: ${describeCondition(condition)}.`;
  if (condition.kind === 'browser')
    return `This browser’s own conversion, as it ${condition.byDecoding ? 'decodes a file' : 'plays a buffer'}. It is recorded now, so every listener hears the same.`;
  return condition.kind === 'original'
    ? 'The item, untouched.'
    : 'Another program’s version of each item, kept at its own rate. It is aligned to the item, and matched in passband level.';
}

export const hasRate = ({ kind }: Condition): boolean => kind === 'design' || kind === 'browser';

/** It goes where the last such condition does. */
export function addCondition({ conditions }: Draft, choice: string): void {
  const condition = CONDITION_CHOICES[choice]();
  const { rate = settings.outputRate, oneWay = true } = conditions.filter(hasRate).at(-1) ?? {};
  conditions.push({
    ...condition,
    name: unusedName(describeCondition(condition), conditions),
    rate,
    oneWay,
    files: {},
  });
}

function fileButton(label: string, multiple: boolean, use: (files: File[]) => unknown): HTMLElement {
  const picker = make('input', { type: 'file', multiple });
  picker.onchange = (): void => {
    const files = [...(picker.files ?? [])];
    picker.value = '';
    if (files.length > 0) attempt(() => use(files));
  };
  return make('label', { className: 'button' }, make('span', {}, label), picker);
}

/** A button for each item's file. With several items they are folded away, behind one that takes all files at once. */
function filePickers(condition: DraftCondition, editor: Editor): HTMLElement[] {
  const items = editor.draft.items.filter(({ ticked }) => ticked);
  const pickerFor = (item: DraftItem): HTMLElement => {
    const file = condition.files[item.id];
    const label = file
      ? `For ${item.name}: ${file.name} (${kilohertz(file.sampleRate)})`
      : `Choose the file for ${item.name}`;
    return fileButton(label, false, (files) => addConditionFiles(editor, files, condition, item));
  };
  const pickers = make('div', { className: 'row' }, ...items.map(pickerFor));
  const files = items.flatMap(({ id }) => condition.files[id] ?? []);
  const notes = files.flatMap(({ name, notes }) => notes.map((note) => make('li', {}, `${name}: ${note}`)));
  const list = make('ul', { className: 'notes' }, ...notes);
  if (items.length < 2) return [pickers, list];
  const summary = make('summary', {}, `${files.length} of ${items.length} items have a file`);
  const all = fileButton('Choose its files', true, (chosen) => addConditionFiles(editor, chosen, condition));
  const open = files.length > 0 && files.length < items.length;
  return [make('details', { open }, summary, pickers, make('div', { className: 'row' }, all)), list];
}

function rowOf(condition: DraftCondition, editor: Editor): HTMLElement {
  const name = make('input', { type: 'text', maxLength: MAX_NAME, value: condition.name });
  const rate = make('input', { type: 'number', step: 'any', value: String(condition.rate ?? '') });
  const path = make('select', {}, make('option', {}, 'One way'), make('option', {}, 'There and back'));
  path.selectedIndex = condition.oneWay ? 0 : 1;
  const remove = async (): Promise<void> => {
    await editor.change(() => {
      editor.draft.conditions = editor.draft.conditions.filter((other) => other !== condition);
    });
    element('#add-condition').focus();
  };
  const oninput = (): unknown =>
    Object.assign(condition, { name: name.value, rate: numberIn(rate), oneWay: path.selectedIndex === 0 });
  return make(
    'li',
    { className: 'condition', oninput },
    make('label', { className: 'name' }, 'Name', name),
    ...(hasRate(condition) ? [make('label', {}, 'Rate, Hz', rate), make('label', {}, 'Path', path)] : []),
    make('button', { type: 'button', onclick: () => attempt(remove) }, 'Remove'),
    make('p', { className: 'hint' }, about(condition)),
    ...(condition.kind === 'file' ? filePickers(condition, editor) : []),
  );
}

export function showConditions(editor: Editor): void {
  element('#conditions').replaceChildren(...editor.draft.conditions.map((condition) => rowOf(condition, editor)));
}
