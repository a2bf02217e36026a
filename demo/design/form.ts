import type { FilterOptions } from 'polyphase-resampler';
import { CHOICES, MAX_LIST_LENGTH, PRESETS } from '../filter.ts';
import { make } from '../ui/dom.ts';
import { explainedField } from './field.ts';

/** What the fields start with when the quality is set to "custom". */
const CUSTOM_QUALITY = { passband: 0.9, attenuation: 100, ripple: 0.01 };

/** The controls for one design. Quality and method are always visible, and the rest are under "More options". */
export class FilterForm {
  readonly #controls: Record<string, HTMLInputElement | HTMLSelectElement> = {};

  constructor(root: HTMLElement) {
    const labelled = (name: string, control: HTMLInputElement | HTMLSelectElement): HTMLElement => {
      this.#controls[name] = Object.assign(control, { name, id: `${root.id}-${name}` });
      return explainedField(name, control);
    };
    const choice = (name: string, values: readonly string[]): HTMLElement =>
      labelled(name, make('select', {}, ...values.map((value) => make('option', {}, value))));
    const number = (name: string): HTMLElement => labelled(name, make('input', { type: 'number', step: 'any' }));
    const { method, ...others } = CHOICES;
    const fields = (...labels: HTMLElement[]): HTMLElement => make('div', { className: 'fields' }, ...labels);
    root.append(
      fields(
        choice('quality', [...PRESETS, 'custom']),
        choice('method', method),
        ...['passband', 'attenuation', 'ripple'].map(number),
      ),
      make(
        'details',
        {},
        make('summary', {}, 'More options'),
        fields(
          ...Object.entries(others).map(([name, values]) => choice(name, values)),
          choice('stages', ['auto', 'single', 'half-band', 'goodman-carey', 'factors']),
          labelled('factors', make('input', { type: 'text', placeholder: 'such as 3 2' })),
          ...['tapsPerPhase', 'band', 'slowest', 'fastest'].map(number),
        ),
      ),
    );
  }

  write(filter: FilterOptions): void {
    const { quality = 'high', stages = 'auto', speedRange } = filter;
    const values: Record<string, unknown> = {
      ...Object.fromEntries(Object.entries(CHOICES).map(([name, [first]]) => [name, first])),
      ...CUSTOM_QUALITY,
      slowest: speedRange?.[0],
      fastest: speedRange?.[1],
      ...filter,
      ...(typeof quality === 'string' ? { quality } : { ...quality, quality: 'custom' }),
      ...(typeof stages === 'string' ? { stages } : { stages: 'factors', factors: stages.join(' ') }),
    };
    for (const [name, control] of Object.entries(this.#controls)) control.value = String(values[name] ?? '');
    this.#showRelevantFields();
  }

  /** The options that the controls show. Those at their defaults are left out, except `quality`. */
  read(): FilterOptions {
    this.#showRelevantFields();
    const text = (name: string): string => this.#controls[name].value;
    const numbers = (...names: string[]): object =>
      Object.fromEntries(names.filter(text).map((name) => [name, Number(text(name))]));
    const changed = Object.entries(CHOICES).filter(([name, [first]]) => text(name) !== first);
    const stages =
      text('stages') === 'factors'
        ? (text('factors').match(/\d+/g) ?? []).slice(0, MAX_LIST_LENGTH).map(Number)
        : text('stages');
    return {
      quality: text('quality') === 'custom' ? numbers('passband', 'attenuation', 'ripple') : text('quality'),
      ...Object.fromEntries(changed.map(([name]) => [name, text(name)])),
      ...(stages !== 'auto' && { stages }),
      ...numbers('tapsPerPhase', 'band'),
      ...((text('slowest') || text('fastest')) && {
        speedRange: [Number(text('slowest') || 1), Number(text('fastest') || 1)],
      }),
    } as FilterOptions;
  }

  /** Shows the fields of a custom quality, and the list of factors, only when they apply. */
  #showRelevantFields(): void {
    const { quality, stages, passband, attenuation, ripple, factors } = this.#controls;
    for (const control of [passband, attenuation, ripple])
      (control.closest('.option') as HTMLElement).hidden = quality.value !== 'custom';
    (factors.closest('.option') as HTMLElement).hidden = stages.value !== 'factors';
  }
}
