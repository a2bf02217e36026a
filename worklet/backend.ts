// An entry's DSP implementation on the audio thread. It is injected into the processors, which both entries share.

import type { Engine } from '../src/engine/engine.ts';
import type { Pipe } from '../src/engine/pipe.ts';
import type { EngineSettings } from '../src/protocol/settings.ts';

export interface Backend {
  /** The engine replaces non-finite and out-of-range samples with zero. */
  createEngine(settings: EngineSettings): Engine;
  createPipe(engine: Engine): Pipe;
  /**
   * Frees the shared WebAssembly memories after the last processor is disposed. Chromium never collects a finished
   * offline context's worklet, and allows a page about 125 WebAssembly memories.
   */
  release(): void;
}
