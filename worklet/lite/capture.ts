import type { CaptureSettings } from '../../src/protocol/settings.ts';
import { CaptureProcessor } from '../capture/processor.ts';
import { registerProcessorOnce } from '../processor.ts';
import { COMMUTATOR_BACKEND } from './backend.ts';

class LiteCaptureProcessor extends CaptureProcessor {
  constructor({ processorOptions }: { processorOptions: CaptureSettings }) {
    super(processorOptions, COMMUTATOR_BACKEND);
  }
}

registerProcessorOnce('polyphase-resampler/lite', 'capture', LiteCaptureProcessor);
