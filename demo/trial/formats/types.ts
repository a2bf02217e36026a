// The two formats of a listening test: set-up and results. Users keep these files, so no stored field may change its
// name or meaning. docs/lab-formats.md describes them, and test/released/ has examples of versions 1 and 2.
import type { FilterOptions } from 'polyphase-resampler';
import type { Placement } from '../../work/stimuli.ts';

export const SETUP_FORMAT = 'polyphase-resampler/test';
export const RESULTS_FORMAT = 'polyphase-resampler/results';

export type Kind = 'abx' | 'mushra' | 'bs1116';

/** One way of processing the audio: not at all, by the browser or a design, or by another program. */
export type Condition =
  | { readonly kind: 'original' | 'file' }
  | {
      readonly kind: 'browser';
      /** From version 3: by `decodeAudioData`, and not by playing a buffer. */
      readonly byDecoding?: boolean;
    }
  | { readonly kind: 'design'; readonly filter: FilterOptions };

/** How one of the user's files was fitted to its item: the frames by which it was late, and the gain that it was given. */
export interface Alignment {
  /** The file's name, and its own rate. */
  readonly file: string;
  readonly rate: number;
  readonly offset: number;
  readonly gain: number;
  /** From version 3: where the excerpt starts in the file, in seconds. */
  readonly from?: number;
  /** From version 3: a sentence on each thing that the lab did to the file, or could not be sure of. */
  readonly notes?: readonly string[];
}

export type NamedCondition = Condition & {
  readonly name: string;
  /** The rate that a design or the browser converts to. */
  readonly rate?: number;
  /** From version 3: whether it stays at that rate. Otherwise it comes back to the item's. */
  readonly oneWay?: boolean;
  /** For files: one for each item. */
  readonly alignments?: readonly Alignment[];
};

/** What a run has besides its trials. */
export interface Steps {
  readonly instructions: string;
  readonly volume: boolean;
  readonly training: boolean;
  readonly comment: boolean;
  /** Whether a listener is shown their results. */
  readonly results: boolean;
}

interface CommonProtocol {
  readonly id: string;
  readonly kind: Kind;
  readonly trials: number;
  /** Fixes the order of the trials. With null, each run has its own. Before version 3 it also fixed where stimuli hide. */
  readonly seed: number | null;
  /** The name of each piece of audio. */
  readonly items: readonly string[];
}

/** Version 1, the old method: conditions start from the device's rate, and are matched in power. */
export interface OldProtocol extends CommonProtocol {
  /** The rate that every condition converts to and from. */
  readonly rate: number;
  readonly conditions: readonly Condition[];
}

/** From version 2, `id` is a hash of the rest, so one test has one id however often it is made. */
interface HashedProtocol extends CommonProtocol {
  readonly conditions: readonly NamedCondition[];
  /** The cutoff of each MUSHRA anchor, in Hz. */
  readonly anchors: readonly number[];
  /** The part of each item that is played, in seconds. */
  readonly excerpts: readonly (readonly [from: number, to: number])[];
  readonly steps: Steps;
  /** The version of the library that made the test. */
  readonly library: string;
  /** SHA-256 of all that fixes the sound. */
  readonly stimuliHash: string;
}

/** Version 2: every stimulus starts and ends at one rate. */
export interface ProtocolV2 extends HashedProtocol {
  readonly sourceRate: number;
}

/** Version 3: each item and each stimulus has its own rate. */
export interface ProtocolV3 extends HashedProtocol {
  readonly itemRates: readonly number[];
  /** For each item, a sentence on each thing that the lab did to it. */
  readonly itemNotes: readonly (readonly string[])[];
  /** The one gain that keeps every stimulus of every item from clipping. */
  readonly headroom: number;
}

export type NewProtocol = ProtocolV2 | ProtocolV3;

/** A test without its audio. Results carry a copy, so that they can be read and pooled on their own. */
export type Protocol = OldProtocol | NewProtocol;

/** Channels are little-endian float32 in base64. */
export interface StoredAudio {
  readonly sampleRate: number;
  readonly channels: readonly string[];
}

/** How one stimulus is made: from the item by saved plans, then advanced by `lag` frames and scaled; or it is stored. */
export type Processing =
  | { readonly plans: readonly string[]; readonly lag: number; readonly gain: number }
  | { readonly audio: readonly StoredAudio[] };

/** All that fixes the sound of a version 2 test. Audio is at the source rate, with a margin on each side of its excerpt. */
export interface StimuliV2 {
  readonly audio: readonly StoredAudio[];
  /** In the order of `stimulusNames`. */
  readonly processing: readonly Processing[];
  /** The one gain that keeps every stimulus of every item from clipping. */
  readonly headroom: number;
}

/** One stimulus of a version 3 test: a WAV file of its archive, through any saved plans there. */
export interface Stimulus extends Placement {
  readonly audio: string;
  /** The file's rate, which a WAV header can hold only if it is whole. */
  readonly rate: number;
  readonly plans: readonly string[];
}

/** With `headroom`, all that fixes the sound of a version 3 test. */
export interface StimuliV3 {
  /** The other files of the archive, by path. */
  readonly files: Readonly<Record<string, { readonly bytes: number; readonly sha256: string }>>;
  /** For each item, in the order of `stimulusNames`. */
  readonly stimuli: readonly (readonly Stimulus[])[];
  /** For each item, the path of its own audio. */
  readonly references: readonly string[];
}

type Saved<Version extends number> = { readonly format: typeof SETUP_FORMAT; readonly version: Version };
export type OldSetup = OldProtocol & Pick<StimuliV2, 'audio'> & Saved<1>;
export type SetupV2 = ProtocolV2 & StimuliV2 & Saved<2>;
export type SetupV3 = ProtocolV3 & StimuliV3 & Saved<3>;

/** A test's JSON. Up to version 2 that is the whole file, and from version 3 it is the index of a ZIP archive. */
export type Setup = OldSetup | SetupV2 | SetupV3;

/** One trial's answer. `seconds` is the time taken over it, which version 1 lacks. */
export type Answer = { readonly item: number; readonly seconds?: number } & (
  | /** ABX: the condition that X was, and the one that the listener chose. */ {
      readonly x: number;
      readonly said: number;
    }
  | /** MUSHRA: 0 to 100, in the order of `stimulusNames`. */ { readonly scores: readonly number[] }
  | /** BS.1116: 1 to 5, for the hidden reference and then the condition. */ {
      readonly condition: number;
      readonly referenceAt: 'B' | 'C';
      readonly grades: readonly number[];
    }
);

/** One listener's run. It is also what is stored while the run goes on. Its version is that of its set-up. */
export interface Results {
  readonly format: typeof RESULTS_FORMAT;
  readonly version: Setup['version'];
  readonly id: string;
  readonly test: Protocol;
  readonly listener: string;
  readonly seed: number;
  /** The rate at which the listener's device played, in Hz. If it changed in mid-run, this is the lowest. */
  readonly contextRate: number;
  readonly browser: string;
  /** Whether the browser says that a script drives it. */
  readonly automated: boolean;
  readonly started: string;
  readonly answers: readonly Answer[];
  /** The sliders of an unfinished trial, in the order shown. From version 2, one that has not been set is null. */
  readonly draft?: readonly (number | null)[];
  /** From version 2: the version of the library that played it, the level chosen in dB, and the last step's results. */
  readonly library?: string;
  readonly volume?: number;
  readonly comment?: string;
  readonly finished?: string;
}

/** These keep a session, and the saved file, to a manageable size. */
export const MAX_ITEMS = 12;
export const MAX_TRIALS = 200;
/** ITU-R BS.1534's most for one item, with the hidden reference and the anchors. */
export const MAX_SIGNALS = 12;
/** Characters: in a name, and in instructions or a comment. */
export const MAX_NAME = 200;
export const MAX_TEXT = 5000;
/** A file is read as one string, and Chromium's strings end at about 537 million characters. */
export const MAX_JSON_BYTES = 400e6;
/** What an archive may unpack to: 1 GiB of audio, and room for its plans. */
export const MAX_AUDIO_BYTES = 2 ** 30;
export const MAX_ARCHIVE_BYTES = MAX_AUDIO_BYTES + 100e6;
/** In seconds. ITU-R BS.1534 advises items of up to 12 s, and BS.1116 of up to 25 s. */
export const MAX_EXCERPT = 25;

/** The cutoffs of BS.1534's anchors, in Hz. */
export const LOW_ANCHOR = 3500;
export const MID_ANCHOR = 7000;
