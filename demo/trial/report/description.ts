// Says what a test was: its method and conditions, all that the lab did to its audio, and how that reached the listeners.
import { kilohertz, make, scrollable, signed, table } from '../../ui/dom.ts';
import { describeCondition, isOld, isVersion3, itemRateOf, KIND_NAMES, stimulusNames } from '../formats/protocol.ts';
import type { NamedCondition, NewProtocol, Protocol } from '../formats/types.ts';
import { carrierOf, heldRatesOf } from '../run/band.ts';
import { hint, named, noteList } from './parts.ts';

export const OLD_METHOD =
  'This test uses the old method: its conditions start from each listener’s device, and are matched in power. So they differ between devices, and level can be a cue. Its results pool only with each other.';

const listOfRates = (rates: readonly number[]): string =>
  [...new Set(rates)]
    .sort((a, b) => a - b)
    .map(kilohertz)
    .join(', ');

/** None if the test has no files. */
function alignmentTables(test: NewProtocol): HTMLElement[] {
  const rows = test.conditions.flatMap(({ name, alignments = [] }) =>
    alignments.map(({ file, offset, gain }, item) => [
      `${name}: ${file}`,
      test.items[item],
      `${signed(offset, 0)} frames, ${signed((1000 * offset) / itemRateOf(test, item), 2)} ms`,
      `${signed(20 * Math.log10(Math.abs(gain)), 2)} dB${gain < 0 ? ', inverted' : ''}`,
    ]),
  );
  return rows.length > 0 ? [scrollable(table(['File', 'Item', 'Was late by', 'Gain given'], rows), 'Files')] : [];
}

function changesOf(test: NewProtocol): string[] {
  if (!isVersion3(test)) return [];
  const files = test.conditions.flatMap(({ alignments = [] }) => alignments);
  const decibels = (-20 * Math.log10(test.headroom)).toFixed(1);
  return [
    ...test.itemNotes.flatMap((notes, item) => notes.map((note) => `${test.items[item]}: ${note}`)),
    ...files.flatMap(({ file, notes = [] }) => notes.map((note) => `${file}: ${note}`)),
    ...(test.headroom < 1 ? [`All audio is turned down by ${decibels} dB, so that none clips.`] : []),
  ];
}

/** Each item's excerpt, all that was done to the audio, and how each file was fitted. */
export function describeStimuli(test: NewProtocol): HTMLElement[] {
  const excerpts = test.items.map((name, item) => {
    const [from, to] = test.excerpts[item].map((time) => time.toFixed(2));
    return `${name}, ${from} to ${to} s at ${kilohertz(itemRateOf(test, item))}`;
  });
  return [
    hint(`Excerpts, each faded over 5 ms at its ends: ${excerpts.join('; ')}.`),
    noteList(changesOf(test)),
    ...alignmentTables(test),
  ];
}

function pathOf({ rate, oneWay, alignments }: NamedCondition): string {
  if (alignments) return `Files at ${listOfRates(alignments.map((file) => file.rate))}`;
  return rate ? `To ${kilohertz(rate)}${oneWay ? ', one way' : ' and back'}` : '–';
}

/** What the lab's own filter did to the stimuli on each of the devices. */
function describePlayback(test: NewProtocol, deviceRates: readonly number[]): string {
  const { passband, attenuation } = carrierOf(test);
  const rates = heldRatesOf(test);
  const onDevice = (device: number): string => {
    const edgeOf = (rate: number): string =>
      kilohertz(10 * Math.floor((passband * Math.min(rate, device)) / 20 + 1e-9));
    const parts = rates.map(
      (rate) => `${kilohertz(rate)} audio ${rate === device ? 'is untouched' : `is kept up to ${edgeOf(rate)}`}`,
    );
    return `On a device at ${kilohertz(device)}, ${parts.join(', and ')}.`;
  };
  const filter = isVersion3(test)
    ? 'Audio that is not at a device’s rate is taken there by the lab’s widest filter'
    : 'Files were taken to the source rate, and all audio to a device’s, by “best”';
  const devices = [...new Set(deviceRates)].sort((a, b) => a - b).map(onDevice);
  return `${filter}: within ±0.01 dB up to ${passband} of the lower Nyquist frequency, and rejecting ${attenuation} dB from that frequency up. ${devices.join(' ')}`;
}

export function describeTest(test: Protocol, deviceRates: readonly number[]): HTMLElement[] {
  const pair = test.kind === 'abx' ? ` of “${stimulusNames(test).join('” against “')}”,` : '';
  const method = `${KIND_NAMES[test.kind]}${pair}`;
  if (isOld(test)) return [make('p', {}, `${method} by way of ${kilohertz(test.rate)}.`), noteList([OLD_METHOD])];
  const rows = test.conditions.map((condition) => [condition.name, describeCondition(condition), pathOf(condition)]);
  const details = [
    table(['Condition', 'Made by', 'Path'], rows),
    ...describeStimuli(test),
    hint(
      `Test ${test.id.slice(0, 8)}, made with polyphase-resampler ${test.library}. SHA-256 of the stimuli: ${test.stimuliHash}.`,
    ),
  ];
  return [
    make('p', {}, `${method} from a source at ${listOfRates(test.items.map((_, item) => itemRateOf(test, item)))}.`),
    named('playback', hint(describePlayback(test, deviceRates))),
    make('details', {}, make('summary', {}, 'Conditions and stimuli'), make('div', { className: 'stack' }, ...details)),
  ];
}
