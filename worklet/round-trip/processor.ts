// The round-trip node's processor: runs a `RoundTrip` on each render quantum.

import type { InnerRateSettings } from '../../src/engine/round-trip/inner-rate.ts';
import { RoundTrip } from '../../src/engine/round-trip/round-trip.ts';
import type { PreparedRoundTrip, Request } from '../../src/protocol/messages.ts';
import type { Backend } from '../backend.ts';
import { Processor } from '../processor.ts';

export class RoundTripProcessor extends Processor<RoundTrip> {
  constructor(settings: InnerRateSettings, backend: Backend) {
    super(backend);
    this.initializeCore(() => new RoundTrip(settings));
  }

  protected handleRequest(roundTrip: RoundTrip, request: Request): void {
    if (request.type === 'plan') roundTrip.setPlan(request.plan as PreparedRoundTrip);
  }

  protected renderQuantum(roundTrip: RoundTrip, input: Float32Array[], output: Float32Array[]): void {
    roundTrip.process(input, output);
  }
}
