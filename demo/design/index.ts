// The Design view: edits the options of designs A and B, and plots what the library makes of them.
import type { DesignOptions } from 'polyphase-resampler';
import { isDesignRate } from '../link.ts';
import { settings, updateSettings } from '../settings.ts';
import { element, input, make, on, showError, type View } from '../ui/dom.ts';
import { inWorker } from '../work/index.ts';
import { explainedField } from './field.ts';
import { FilterForm } from './form.ts';
import { Plots } from './plots.ts';
import { summary } from './summary.ts';
import markup from './view.html?raw';

/** Cancels the analysis in progress, when the options change or the view is left. */
let analysisController: AbortController | undefined;

async function refresh(plots: Plots): Promise<void> {
  analysisController?.abort();
  analysisController = new AbortController();
  const { signal } = analysisController;
  const { inputRate, outputRate, a, b, overlay } = settings;
  const designs = (overlay ? [a, b] : [a]).map((filter): DesignOptions => ({ inputRate, outputRate, ...filter }));
  for (const part of ['#options-b', '#key-b']) element(part).hidden = !overlay;
  element('#analysis').ariaBusy = 'true';
  const analyses = await Promise.all(
    designs.map((options, i) =>
      inWorker('analyse', [options], { signal }).catch((error: Error) => {
        if (!signal.aborted) showError(new Error(`Design ${'AB'[i]}: ${error.message}`));
        return undefined;
      }),
    ),
  );
  if (signal.aborted) return;
  element('#plans').replaceChildren(
    ...analyses.flatMap((analysis, i) => (analysis ? summary(i, designs[i], analysis.plan) : [])),
  );
  plots.show(analyses);
  element('#analysis').ariaBusy = 'false';
}

export function mount(root: HTMLElement): View {
  root.innerHTML = markup;
  element('#rates').append(
    explainedField('inputRate', make('input', { id: 'input-rate', type: 'number', step: 'any' })),
    explainedField('outputRate', make('input', { id: 'output-rate', type: 'number', step: 'any' })),
  );
  const [a, b] = ['a', 'b'].map((key) => new FilterForm(element(`#options-${key}`)));
  const plots = new Plots();
  on('#design-form', 'submit', (event) => event.preventDefault());
  on('#design-form', 'change', () => {
    const [inputRate, outputRate] = ['#input-rate', '#output-rate'].map((rate) => input(rate).valueAsNumber);
    if (![inputRate, outputRate].every(isDesignRate)) throw new Error('Rates must be above 0 and at most 10 MHz.');
    updateSettings({ inputRate, outputRate, a: a.read(), b: b.read(), overlay: input('#overlay').checked });
    return refresh(plots);
  });
  return {
    enter(): void {
      input('#input-rate').valueAsNumber = settings.inputRate;
      input('#output-rate').valueAsNumber = settings.outputRate;
      input('#overlay').checked = settings.overlay;
      a.write(settings.a);
      b.write(settings.b);
      refresh(plots).catch(showError);
    },
    leave: () => analysisController?.abort(),
  };
}
