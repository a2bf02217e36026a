import { CascadeEngine, type EngineOptions } from '../../src/engine/cascade-engine.ts';
import { CrossfadingPipe } from '../../src/engine/crossfading-pipe.ts';
import { closeArenas } from '../../src/kernel/arena.ts';
import type { Backend } from '../backend.ts';

/** The main entry's backend. */
export const CASCADE_BACKEND: Backend = {
  createEngine: (settings) => CascadeEngine.create({ ...(settings as EngineOptions), silenceFaults: true }),
  createPipe: (engine) => new CrossfadingPipe(engine as CascadeEngine),
  release: closeArenas,
};
