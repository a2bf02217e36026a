// Wordless speech from a formant synthesiser. It has what concealment works on: a moving pitch, vowels, hisses and pauses.
import { seededRandom } from '../random.ts';

/** A word is vowels, each a syllable, and `s` for a hiss. */
const PHRASES = ['aio sea oi uas', 'ea sou aie', 'oa isa eo aiu'];

/** The first three resonances of each vowel in a low voice, and their bandwidths, in Hz. */
const FORMANTS: Record<string, readonly number[]> = {
  a: [720, 1150, 2500],
  e: [500, 1850, 2500],
  i: [300, 2200, 2950],
  o: [480, 850, 2450],
  u: [330, 900, 2300],
};
const BANDWIDTHS = [90, 110, 170];

/** Seconds in which the pitch and the formants move most of the way to a new sound's, and in which the levels do. */
const GLIDE_SECONDS = 0.04;
const SWELL_SECONDS = 0.012;
/** The share of each pitch period for which the vocal folds are open. */
const OPEN_SHARE = 0.6;
const PEAK = 0.3;

/** What the voice moves towards for `seconds`. `voice` and `hiss` are levels. */
interface Sound {
  readonly seconds: number;
  readonly pitch: number;
  readonly formants: readonly number[];
  readonly voice: number;
  readonly hiss: number;
}

/** Each word stresses its first vowel, and the pitch falls through the phrase. A pause follows. */
function soundsOf(phrase: string): Sound[] {
  const sounds = [...phrase].map((letter, at): Sound => {
    const isStressed = /(^| )s?$/.test(phrase.slice(0, at));
    const pitch = (145 - (45 * at) / phrase.length) * (isStressed ? 1.2 : 1);
    const formants = FORMANTS[letter] ?? FORMANTS.u;
    if (letter === 's') return { seconds: 0.1, pitch, formants, voice: 0, hiss: 1 };
    // Between words the mouth nearly closes, and the voice goes on.
    if (letter === ' ') return { seconds: 0.07, pitch, formants, voice: 0.15, hiss: 0 };
    return { seconds: isStressed ? 0.22 : 0.15, pitch, formants, voice: isStressed ? 1 : 0.7, hiss: 0 };
  });
  return [...sounds, { ...sounds[sounds.length - 1], seconds: 0.45, voice: 0, hiss: 0 }];
}

/** A two-pole resonator with a gain of 1 at 0 Hz, whose frequency may change at every sample. */
function resonator(bandwidth: number, rate: number): (input: number, frequency: number) => number {
  const radius = Math.exp((-Math.PI * bandwidth) / rate);
  let [last, previous] = [0, 0];
  return (input: number, frequency: number): number => {
    const a = 2 * radius * Math.cos((2 * Math.PI * frequency) / rate);
    const output = (1 - a + radius ** 2) * input + a * last - radius ** 2 * previous;
    previous = last;
    last = output;
    return output;
  };
}

/** One period of a mono loop, the same every time. */
export function speech(rate: number): Float32Array {
  const sounds = PHRASES.flatMap(soundsOf);
  const random = seededRandom(1);
  const resonators = BANDWIDTHS.map((bandwidth) => resonator(bandwidth, rate));
  const formants = [...sounds[0].formants];
  const [glide, swell] = [1 / (GLIDE_SECONDS * rate), 1 / (SWELL_SECONDS * rate)];
  const samples: number[] = [];
  let { pitch } = sounds[0];
  let [phase, voice, hiss, lastNoise] = [0, 0, 0, 0];
  for (const sound of sounds) {
    for (let n = 0; n < sound.seconds * rate; n++) {
      pitch += glide * (sound.pitch - pitch);
      voice += swell * (sound.voice - voice);
      hiss += swell * (sound.hiss - hiss);
      phase = (phase + pitch / rate) % 1;
      // The slope of a puff of air, x² − x³, which ends abruptly as the folds close.
      const x = phase / OPEN_SHARE;
      let sample = x < 1 ? voice * (2 * x - 3 * x * x) : 0;
      for (let k = 0; k < formants.length; k++) {
        formants[k] += glide * (sound.formants[k] - formants[k]);
        sample = resonators[k](sample, formants[k]);
      }
      // The difference of white noise is mostly treble.
      const noise = random();
      samples.push(sample + 0.3 * hiss * (noise - lastNoise));
      lastNoise = noise;
    }
  }
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return Float32Array.from(samples, (sample) => (PEAK * sample) / peak);
}
