// Turns a stimulus into the files that a saved test holds, and back. Every file is checked against its hash as it is read.
import type { Clip } from '../files/clip.ts';
import { type HashedFile, hashed, readChecked } from '../files/hashed-file.ts';
import { readWav } from '../files/wav.ts';
import { writeWav } from '../files/write-wav.ts';
import type { Placement, StimulusSource } from './stimuli.ts';

export interface PackedStimulus extends Placement {
  /** A float WAV file. Its header rounds its `rate`. */
  readonly audio: HashedFile;
  readonly rate: number;
  readonly plans: readonly HashedFile[];
}

export const packAudio = (clip: Clip): Promise<HashedFile> => hashed(writeWav(clip, 'f32').blob);

export async function unpackAudio(file: HashedFile, sampleRate: number): Promise<Clip> {
  return { sampleRate, channels: readWav(new DataView(await readChecked(file))).channels };
}

export async function unpackStimulus({ audio, rate, plans, start, gain }: PackedStimulus): Promise<StimulusSource> {
  const texts = await Promise.all(plans.map(async (plan) => new TextDecoder().decode(await readChecked(plan))));
  return { clip: await unpackAudio(audio, rate), plans: texts, start, gain };
}
