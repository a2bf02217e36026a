// The figures: a column for each converter, and a row for each figure with its meaning.
import { FIGURE_ROWS } from '../meter/wording.ts';
import { attempt, element, make } from '../ui/dom.ts';
import { describeMaker } from './built-in.ts';
import { type Converter, keyOf } from './converter.ts';

export interface Actions {
  test(converter: Converter): void;
  remove(converter: Converter): void;
}

function headingOf(converter: Converter, { test, remove }: Actions): HTMLElement {
  const { name, maker, colour } = converter;
  const button = (label: string, ariaLabel: string, action: (converter: Converter) => void): HTMLElement =>
    make('button', { type: 'button', ariaLabel, onclick: () => attempt(() => action(converter)) }, label);
  const heading = make(
    'th',
    { scope: 'col' },
    make('b', { title: name }, name),
    make('small', {}, describeMaker(maker)),
    make(
      'div',
      { className: 'row' },
      button('Listening test', `Listening test of ${name}`, test),
      button('Remove', `Remove ${name}`, remove),
    ),
  );
  heading.style.setProperty('--colour', `var(${colour})`);
  return heading;
}

export function showTable(converters: readonly Converter[], actions: Actions): void {
  const headings = converters.map((converter) => headingOf(converter, actions));
  const rows = FIGURE_ROWS.map(({ label, meaning, value, heard }) =>
    make(
      'tr',
      {},
      make('th', { scope: 'row' }, make('b', {}, label), make('small', {}, meaning)),
      ...converters.map((converter) =>
        make(
          'td',
          {},
          keyOf(converter, 'brief'),
          make('b', {}, value(converter.figures)),
          make('small', {}, heard(converter.figures)),
        ),
      ),
    ),
  );
  element('#measure-table').replaceChildren(
    make('thead', {}, make('tr', {}, make('td'), ...headings)),
    make('tbody', {}, ...rows),
  );
  element('#measure-notes').replaceChildren(
    ...converters.flatMap(({ name, notes }) => notes.map((note) => make('li', {}, make('b', {}, name), `: ${note}`))),
  );
}
