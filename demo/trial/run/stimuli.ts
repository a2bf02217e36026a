// What a listener hears: a trial's stimuli, at the device's rate. Memory stays in step with one trial, however large the test.
import type { IAudioBuffer, IAudioContext } from 'standardized-audio-context';
import type { HashedFile } from '../../files/hashed-file.ts';
import { inWorker } from '../../work/index.ts';
import { decodeAudio, recipesOf } from '../formats/audio-encoding.ts';
import { loading } from '../formats/read-json.ts';
import type { SavedTest } from '../formats/saved-test.ts';
import type { SetupV3 } from '../formats/types.ts';
import { renderOldItem } from './old-method.ts';
import type { Trial } from './schedule.ts';

/** Earlier trials' stimuli are kept while they hold fewer samples than this, since ABX and BS.1116 come back to them. */
const KEPT_SAMPLES = 8e6;

type Channels = Float32Array[];

export class StimulusLoader {
  /** By `keyOf`. */
  readonly #rendered = new Map<string, IAudioBuffer>();
  /** The files of the present or the next trial, by path. A browser keeps blobs outside of the page's memory. */
  #fetched = new Map<string, Promise<HashedFile>>();
  readonly #cancelled = new AbortController();

  constructor(
    private readonly test: SavedTest,
    private readonly context: IAudioContext,
  ) {}

  /** The stimuli of a trial, by their index in `stimulusNames`. */
  async load({ item, order }: Trial, onProgress: (done: number) => void): Promise<Map<number, IAudioBuffer>> {
    const wanted = order.map((stimulus) => keyOf(item, stimulus));
    const held = [...this.#rendered.values()].reduce((sum, each) => sum + each.length * each.numberOfChannels, 0);
    for (const key of this.#rendered.keys())
      if (held > KEPT_SAMPLES && !wanted.includes(key)) this.#rendered.delete(key);
    this.fetchAhead({ item, order });
    const stimuli = new Map<number, IAudioBuffer>();
    // Not in the trial's order, which must not show in the timing or in a log of requests.
    for (const stimulus of order.toSorted((a, b) => a - b)) {
      if (!this.#rendered.has(keyOf(item, stimulus))) await this.#render(item, stimulus);
      stimuli.set(stimulus, this.#rendered.get(keyOf(item, stimulus)) as IAudioBuffer);
      onProgress(stimuli.size / order.length);
    }
    return stimuli;
  }

  /** Starts to fetch a trial's files, one after another, and lets go of all others. */
  fetchAhead({ item, order }: Trial): void {
    const { setup } = this.test;
    if (setup.version !== 3) return;
    const paths = setup.stimuli[item].flatMap(({ audio, plans }, stimulus) =>
      order.includes(stimulus) && !this.#rendered.has(keyOf(item, stimulus)) ? [audio, ...plans] : [],
    );
    const fetched = new Map<string, Promise<HashedFile>>();
    let last: Promise<unknown> = Promise.resolve();
    for (const path of new Set(paths)) {
      const file = this.#fetched.get(path) ?? last.then(() => this.#fetch(path));
      fetched.set(path, file);
      // A file that fails is forgotten, so that it is asked for again when it is needed.
      last = file.catch(() => this.#fetched.delete(path));
    }
    this.#fetched = fetched;
  }

  cancel(): void {
    this.#cancelled.abort();
  }

  #fetch(path: string): Promise<HashedFile> {
    this.#cancelled.signal.throwIfAborted();
    return this.test.file(path);
  }

  /** Renders a stimulus. Older tests have all of an item's made together. */
  async #render(item: number, stimulus: number): Promise<void> {
    const deviceRate = this.context.sampleRate;
    const { setup, name } = this.test;
    if (setup.version === 3) {
      this.#keep(item, stimulus, await loading(name, () => this.#fromArchive(setup, item, stimulus)));
      return;
    }
    const all = await (setup.version === 1
      ? renderOldItem(setup, item, deviceRate)
      : inWorker('renderVersion2', [
          decodeAudio(setup.audio[item]),
          recipesOf(setup.processing, item),
          setup.headroom,
          deviceRate,
        ]));
    for (const [index, channels] of all.entries()) this.#keep(item, index, channels);
  }

  /** Keeps a stimulus in the form that is played, so that there is one copy of it. */
  #keep(item: number, stimulus: number, channels: Channels): void {
    const buffer = this.context.createBuffer(channels.length, channels[0].length, this.context.sampleRate);
    for (const [c, channel] of channels.entries()) buffer.getChannelData(c).set(channel);
    this.#rendered.set(keyOf(item, stimulus), buffer);
  }

  async #fromArchive({ stimuli, excerpts, headroom }: SetupV3, item: number, index: number): Promise<Channels> {
    const { audio, plans, gain, ...rest } = stimuli[item][index];
    const [file, ...planFiles] = await Promise.all(
      [audio, ...plans].map((path) => this.#fetched.get(path) ?? this.#fetch(path)),
    );
    const packed = { ...rest, audio: file, plans: planFiles, gain: gain * headroom };
    const [from, to] = excerpts[item];
    const { signal } = this.#cancelled;
    try {
      return (await inWorker('render', [packed, to - from, this.context.sampleRate], { signal })).channels;
    } catch (error) {
      // They may have come damaged, so another try fetches them again.
      for (const path of [audio, ...plans]) this.#fetched.delete(path);
      throw error;
    }
  }
}

const keyOf = (item: number, stimulus: number): string => `${item}/${stimulus}`;
