// Fills and reads the Live view's controls.
import type { SampleFormat } from 'polyphase-resampler';
import { FILE_LIMITS } from '../files/clip.ts';
import { chosen, element, input, make, withMinusSign } from '../ui/dom.ts';
import type { ConnectionOptions } from './connection.ts';
import { LIVE_SIGNALS } from './loop.ts';
import { LINK_PRESETS, presetWith } from './presets.ts';
import { type LinkConditions, STALL_PATTERNS, type StallPatternName } from './simulated-link.ts';

const seconds = (slider: string): number => input(slider).valueAsNumber / 1000;
const fraction = (slider: string): number => input(slider).valueAsNumber / 100;

const optionsOf = (choices: Record<string, { label: string }>): HTMLOptionElement[] =>
  Object.entries(choices).map(([value, { label }]) => make('option', { value }, label));

export function fillControls(): void {
  element('#live-signal').append(...optionsOf(LIVE_SIGNALS));
  element('#live-stall-pattern').append(...optionsOf(STALL_PATTERNS));
  element('#live-preset').append(
    ...Object.keys(LINK_PRESETS).map((value) => make('option', { value }, value[0].toUpperCase() + value.slice(1))),
  );
  element('#live-file-limits').textContent = FILE_LIMITS;
  showControls();
}

/** Shows the chosen source's own controls, the preset that the link's controls amount to, and each slider's value with its unit. */
export function showControls(): void {
  for (const panel of document.querySelectorAll<HTMLElement>('#live-view [data-source]'))
    panel.hidden = panel.dataset.source !== chosen('live-source');
  input('#live-preset').value = presetWith(chosenConditions()) ?? '';
  input('#live-target').disabled = input('#live-auto').checked;
  for (const slider of document.querySelectorAll<HTMLInputElement>('#live-view [type=range]')) {
    const text = slider.disabled ? 'auto' : withMinusSign(slider.value + slider.dataset.unit);
    slider.ariaValueText = text;
    element(`output[for=${slider.id}]`).textContent = text;
  }
}

export function chosenOptions(): ConnectionOptions {
  return {
    rate: Number(input('#live-rate').value),
    format: input('#live-format').value as SampleFormat,
    clockError: fraction('#live-clock'),
    timestamps: input('#live-timestamps').checked,
    maxDrift: Number(chosen('live-steering')),
  };
}

export function chosenConditions(): LinkConditions {
  return {
    jitter: seconds('#live-jitter'),
    overtaking: input('#live-overtaking').checked,
    reorder: fraction('#live-reorder'),
    loss: fraction('#live-loss'),
    burst: input('#live-burst').valueAsNumber,
    stall: seconds('#live-stall'),
    stallPattern: input('#live-stall-pattern').value as StallPatternName,
  };
}

/** Sets the link's controls to those of the chosen preset. */
export function applyPreset(): void {
  const { jitter, overtaking, reorder, loss, burst, stall, stallPattern } = LINK_PRESETS[input('#live-preset').value];
  const sliders = { jitter: 1000 * jitter, reorder: 100 * reorder, loss: 100 * loss, burst, stall: 1000 * stall };
  for (const [name, value] of Object.entries(sliders)) input(`#live-${name}`).valueAsNumber = value;
  input('#live-overtaking').checked = overtaking;
  input('#live-stall-pattern').value = stallPattern;
}

export function chosenTarget(): number | 'auto' {
  return input('#live-auto').checked ? 'auto' : seconds('#live-target');
}
