import { make } from '../ui/dom.ts';
import { EXPLANATIONS } from './explanations.ts';

/** A control with its label, and a button that shows its explanation. The control must have an id. */
export function explainedField(option: string, control: HTMLInputElement | HTMLSelectElement): HTMLElement {
  const { label, text, page } = EXPLANATIONS[option];
  const explanation = make(
    'p',
    { id: `${control.id}-about`, className: 'explanation', hidden: true },
    `${text} `,
    make('a', { href: `./docs/${page}`, ariaLabel: `More in the docs: ${label}` }, 'More in the docs'),
  );
  const toggle = make('button', { type: 'button', ariaLabel: `About ${label}`, ariaExpanded: 'false' }, '?');
  toggle.onclick = (): void => {
    explanation.hidden = !explanation.hidden;
    toggle.ariaExpanded = String(!explanation.hidden);
    if (!explanation.hidden) explanation.scrollIntoView({ block: 'nearest' });
  };
  toggle.setAttribute('aria-controls', explanation.id);
  control.setAttribute('aria-describedby', explanation.id);
  return make(
    'div',
    { className: 'option' },
    make('div', { className: 'field' }, make('label', { htmlFor: control.id }, label), toggle, control),
    explanation,
  );
}
