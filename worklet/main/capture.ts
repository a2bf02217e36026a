import type { CaptureSettings } from '../../src/protocol/settings.ts';
import { CaptureProcessor } from '../capture/processor.ts';
import { registerProcessorOnce } from '../processor.ts';
import { CASCADE_BACKEND } from './backend.ts';

class MainCaptureProcessor extends CaptureProcessor {
  constructor({ processorOptions }: { processorOptions: CaptureSettings }) {
    super(processorOptions, CASCADE_BACKEND);
  }
}

registerProcessorOnce('polyphase-resampler', 'capture', MainCaptureProcessor);
