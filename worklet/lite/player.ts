import type { PlayerProcessorOptions } from '../../src/protocol/player-messages.ts';
import { PlayerProcessor } from '../player/processor.ts';
import { registerProcessorOnce } from '../processor.ts';
import { COMMUTATOR_BACKEND } from './backend.ts';

class LitePlayerProcessor extends PlayerProcessor {
  constructor({ processorOptions }: { processorOptions: PlayerProcessorOptions }) {
    super(processorOptions, COMMUTATOR_BACKEND);
  }
}

registerProcessorOnce('polyphase-resampler/lite', 'player', LitePlayerProcessor);
