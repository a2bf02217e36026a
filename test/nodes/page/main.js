import * as native from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import * as standardized from 'polyphase-resampler/standardized';
import * as wrapped from 'standardized-audio-context';
import { Bench } from '../../support/page/bench.js';
import { loading } from './loading.js';
import { microphone } from './microphone.js';
import { CASES } from './suites.js';

const BENCHES = {
  native: () => new Bench(native, window),
  standardized: () => new Bench({ resample: native.resample, ...standardized }, wrapped),
  lite: () => new Bench(lite, window),
};

/** Resolves to `'passed'`, or to why not. */
window.runCase = async (contexts, group, name, argument) => {
  const bench = BENCHES[contexts]();
  try {
    await { ...CASES, loading, microphone }[group][name](bench, argument);
    return 'passed';
  } catch (error) {
    return `${error}\n${error.stack}`;
  } finally {
    await bench.close();
  }
};
