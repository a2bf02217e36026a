import type { PlayerProcessorOptions } from '../../src/protocol/player-messages.ts';
import { JitterBuffer } from '../player/jitter-buffer/jitter-buffer.ts';
import { PlayerProcessor } from '../player/processor.ts';
import { registerProcessorOnce } from '../processor.ts';
import { CASCADE_BACKEND } from './backend.ts';

class MainPlayerProcessor extends PlayerProcessor {
  constructor({ processorOptions }: { processorOptions: PlayerProcessorOptions }) {
    super(
      processorOptions,
      CASCADE_BACKEND,
      processorOptions.live && new JitterBuffer(processorOptions.live, processorOptions.plan),
    );
  }
}

registerProcessorOnce('polyphase-resampler', 'player', MainPlayerProcessor);
