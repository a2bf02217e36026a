// A pool is the finished runs of one test. The experimenter can take any of them out of the figures.
import { canonicalJson, identityOf, isFinished } from '../formats/protocol.ts';
import type { Results } from '../formats/types.ts';

const nameOf = ({ listener }: Results): string => listener.normalize().trim().toLowerCase();

/** A run with another id is still the same one if it began at the same moment and has the same answers. */
const contentOf = ({ started, seed, answers }: Results): string => canonicalJson([started, seed, answers]);

export class Pool {
  readonly runs: Results[] = [];
  /** The experimenter's own choices. */
  readonly #included = new Map<Results, boolean>();

  constructor(...runs: Results[]) {
    for (const run of runs) this.add(run);
  }

  /** The runs that have not been taken out. */
  get included(): Results[] {
    return this.runs.filter((run) => this.includes(run));
  }

  /** Whether a run is of this pool's test. */
  suits({ test }: Results): boolean {
    return this.runs.length === 0 || identityOf(this.runs[0].test) === identityOf(test);
  }

  /** Throws if the run cannot join. */
  add(results: Results): void {
    const [first] = this.runs;
    if (!isFinished(results)) throw new Error('that test was not finished');
    if (first && (first.version === 1) !== (results.version === 1)) {
      throw new Error(`it was made by the ${results.version === 1 ? 'old' : 'new'} method, and those loaded were not`);
    }
    if (!this.suits(results)) throw new Error('it is from a different test');
    const isCopy = (run: Results): boolean => run.id === results.id || contentOf(run) === contentOf(results);
    if (this.runs.some(isCopy)) throw new Error('it is already loaded');
    this.runs.push(results);
  }

  /** Whether an earlier run has the same listener's name. */
  isRepeat(run: Results): boolean {
    const isEarlier = (other: Results): boolean =>
      other.started < run.started ||
      (other.started === run.started && this.runs.indexOf(other) < this.runs.indexOf(run));
    return nameOf(run) !== '' && this.runs.some((other) => nameOf(other) === nameOf(run) && isEarlier(other));
  }

  /** One listener counts once, unless the experimenter says otherwise. */
  includes(run: Results): boolean {
    return this.#included.get(run) ?? !this.isRepeat(run);
  }

  setIncluded(run: Results, included: boolean): void {
    this.#included.set(run, included);
  }
}
