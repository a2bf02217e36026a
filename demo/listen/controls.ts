// Fills and reads the Listen view's controls.
import { FILE_LIMITS } from '../files/clip.ts';
import { atFixedSpeed, describeFilter, PRESETS } from '../filter.ts';
import { settings } from '../settings.ts';
import { SIGNALS } from '../signals.ts';
import { chosen, element, input, kilohertz, make } from '../ui/dom.ts';

/** The common audio rates, in Hz. */
const RATES = [8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000];

function fillChoices(
  name: string,
  choices: readonly (readonly [value: string, label: string])[],
  current: unknown,
): void {
  const labels = choices.map(([value, label]) =>
    make('label', {}, make('input', { type: 'radio', name, value, checked: value === current }), label),
  );
  element(`#${name} .choices`).replaceChildren(...labels);
}

export function fillFixedControls(): void {
  element('#signal').append(...Object.entries(SIGNALS).map(([value, { label }]) => make('option', { value }, label)));
  element('#file-limits').textContent = FILE_LIMITS;
}

/**
 * Shows the current settings. A rate from the Design view is added to the list, and a custom quality checks no preset.
 */
export function fillSettingsControls(): void {
  const rates = [...new Set([...RATES, settings.outputRate])];
  fillChoices(
    'rate',
    rates.map((rate) => [String(rate), String(rate / 1000)]),
    String(settings.outputRate),
  );
  fillChoices(
    'preset',
    PRESETS.map((preset) => [preset, preset]),
    settings.a.quality ?? 'high',
  );
}

/** Names the designs, and every rate on the way from the source to the speakers. */
export function describeConversion(deviceRate: number, fileRate: number | undefined): void {
  element('#about-a').textContent = describeFilter(atFixedSpeed(settings.a));
  element('#about-b').textContent = describeFilter(atFixedSpeed(settings.b));
  const device = kilohertz(deviceRate);
  const origins: Record<string, string> = {
    signal: `The signal is made at this device’s ${device}.`,
    microphone: `The microphone arrives at this device’s ${device}.`,
    file:
      fileRate && fileRate !== deviceRate
        ? `The file is at ${kilohertz(fileRate)}, and is first converted to this device’s ${device} by the best preset.`
        : `The file plays at this device’s ${device}.`,
  };
  const trip =
    settings.outputRate === deviceRate
      ? 'The chosen rate is the same, so the round trip changes no rate.'
      : `The round trip is from ${device} to ${kilohertz(settings.outputRate)} and back.`;
  element('#route').textContent = `${origins[chosen('source')]} ${trip}`;
}

/** Shows the chosen source's own controls, and disables what a microphone cannot do. */
export function showSource(): void {
  const source = chosen('source');
  for (const panel of document.querySelectorAll<HTMLElement>('#listen-view [data-source]'))
    panel.hidden = panel.dataset.source !== source;
  for (const control of ['#seek', '#loop', '#speed', '#download']) input(control).disabled = source === 'microphone';
}

/** Formats a time as m:ss. */
export function formatTime(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;
}
