import type { InnerRateSettings } from '../../src/engine/round-trip/inner-rate.ts';
import { registerProcessorOnce } from '../processor.ts';
import { RoundTripProcessor } from '../round-trip/processor.ts';
import { CASCADE_BACKEND } from './backend.ts';

class MainRoundTripProcessor extends RoundTripProcessor {
  constructor({ processorOptions }: { processorOptions: InnerRateSettings }) {
    super(processorOptions, CASCADE_BACKEND);
  }
}

registerProcessorOnce('polyphase-resampler', 'round-trip', MainRoundTripProcessor);
