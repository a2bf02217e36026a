// The sliders of a MUSHRA or BS.1116 trial.
import { make } from '../../ui/dom.ts';
import { row, type Stage } from './stage.ts';

export interface Scale {
  readonly min: number;
  readonly max: number;
  readonly decimals: number;
  /** The numbers that are marked. */
  readonly ticks: readonly number[];
  /** From the worst to the best. With one for each tick they name the ticks, and otherwise the spans between. */
  readonly labels: readonly string[];
}

/** ITU-R BS.1534's continuous quality scale, and BS.1116's five-grade impairment scale. */
export const QUALITY: Scale = {
  min: 0,
  max: 100,
  decimals: 0,
  ticks: [0, 20, 40, 60, 80, 100],
  labels: ['Bad', 'Poor', 'Fair', 'Good', 'Excellent'],
};
export const IMPAIRMENT: Scale = {
  min: 1,
  max: 5,
  decimals: 1,
  ticks: [1, 2, 3, 4, 5],
  labels: ['Very annoying', 'Annoying', 'Slightly annoying', 'Perceptible, but not annoying', 'Imperceptible'],
};

export interface RatingTask {
  readonly scale: Scale;
  readonly signals: readonly { readonly label: string; readonly key: string; readonly stimulus: number }[];
  /** Whether one signal must get the top of the scale, since the reference is among them. */
  readonly needsTop: boolean;
  readonly draft: readonly (number | null)[] | undefined;
  readonly onDraft: (values: (number | null)[]) => void;
  readonly onDone: (values: number[]) => unknown;
}

/** The keys that move a slider. At the end of its travel they change nothing, and still count as setting it. */
const SLIDER_KEYS = /^(Arrow|Page|Home$|End$)/;

function scaleOf({ ticks, labels, decimals }: Scale): HTMLElement[] {
  const spans = (texts: readonly string[]): HTMLElement[] => texts.map((text) => make('span', {}, text));
  const numbers = ticks.map((tick) => tick.toFixed(decimals));
  if (labels.length < ticks.length)
    return [row('scale-head', row('bands', ...spans(labels)), row('ticks', ...spans(numbers)))];
  // These labels are too long to stand over their ticks on a phone, so they form a key.
  const key = labels.map((label, i) => make('li', {}, make('b', {}, numbers[i]), ` ${label}`));
  return [make('ul', { className: 'scale-key' }, ...key), row('scale-head', row('ticks', ...spans(numbers)))];
}

/** As both standards ask, only the signal that is being heard can be rated. */
export function showRatings(stage: Stage, { scale, signals, needsTop, draft, onDraft, onDone }: RatingTask): void {
  const values = signals.map((_, i) => draft?.[i] ?? null);
  const next = stage.button('Next', 'n', () => onDone(values as number[]), 'primary');
  const missing = make('span', { className: 'hint', ariaLive: 'polite' });
  const showProgress = (): void => {
    const unset = signals.filter((_, i) => values[i] === null).map(({ label }) => label);
    const lacksTop = needsTop && !values.includes(scale.max);
    next.disabled = unset.length > 0 || lacksTop;
    if (unset.length > 0) missing.textContent = `Still to rate: ${unset.join(', ')}.`;
    else
      missing.textContent = lacksTop
        ? `One of them is the reference, so one must get ${scale.max.toFixed(scale.decimals)}.`
        : '';
  };
  const controls = signals.map(({ label, key, stimulus }, i) => {
    const slider = make('input', {
      type: 'range',
      min: String(scale.min),
      max: String(scale.max),
      step: String(10 ** -scale.decimals),
      disabled: true,
      ariaLabel: `Score for ${label}`,
    });
    slider.style.setProperty('--spans', String(scale.ticks.length - 1));
    slider.valueAsNumber = values[i] ?? (scale === QUALITY ? scale.min : scale.max);
    const score = make('span', {}, values[i]?.toFixed(scale.decimals) ?? '–');
    const set = (): void => {
      if (slider.disabled) return;
      values[i] = slider.valueAsNumber;
      score.textContent = slider.valueAsNumber.toFixed(scale.decimals);
      onDraft(values);
      showProgress();
    };
    slider.oninput = set;
    slider.onpointerup = set;
    slider.onkeydown = (event): void => {
      if (SLIDER_KEYS.test(event.key)) set();
    };
    return { button: stage.playButton(label, key, stimulus), slider, score };
  });
  stage.onPlay = (pressed): void => {
    for (const { button, slider } of controls) {
      slider.disabled = button !== pressed;
      if (button === pressed) slider.focus();
    }
  };
  showProgress();
  stage.add(...scaleOf(scale), ...controls.map(({ button, slider, score }) => row('rating', button, slider, score)));
  stage.addActions(next);
  stage.add(missing);
}
