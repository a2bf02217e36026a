// The round-trip node's options and members. src/engine/round-trip/round-trip.ts does the signal processing.

import { checkKeys } from '../../common/checks.ts';
import { designRoundTrip, ROUND_TRIP_FILTER_KEYS, type RoundTripFilter } from '../../design/round-trip.ts';
import { SCRIPT } from '../../generated/worklet-main-round-trip.ts';
import { prepareRoundTrip } from '../../plan/prepare.ts';
import { NODE_DESIGNER, type NodeFilter } from '../filters.ts';
import { type NodeControls, RPC } from '../web-audio/base-node.ts';
import { Client } from '../web-audio/client.ts';
import { NodeBuilder, type NodeOptions, type Platform } from '../web-audio/node-builder.ts';

/**
 * The options of `createRoundTripNode`: an inner rate and design options, or a plan from the context's rate to it.
 *
 * Give either `rate`, with any design options, or `plan`.
 *
 * @group Round trip
 */
export type RoundTripOptions = NodeOptions &
  RoundTripFilter & {
    /** Seconds, up to 10, to pad the delay to. Filters that fit in it then change with no jump in time. Default 0. */
    readonly minLatency?: number;
  };

export interface RoundTripControls extends NodeControls {
  /** The delay in seconds, a whole number of frames. Minimum phase adds its own group delay. */
  readonly latency: number;
  /** The inner rate, in hertz. */
  readonly rate: number;
  /**
   * Crossfades over 20 ms to another filter, and to another `rate` if one is given.
   *
   * - Design options left out return to their defaults.
   * - `latency` is then the new filter's. Give the node a `minLatency` to keep it the same.
   */
  setFilter(
    filter: NodeFilter & {
      /** The new inner rate, in hertz. By default it is unchanged. */
      readonly rate?: number;
    },
  ): Promise<void>;
}

export async function buildRoundTrip<N>(
  platform: Platform,
  context: BaseAudioContext,
  options: RoundTripOptions,
): Promise<N> {
  const type = { designer: { ...NODE_DESIGNER, keys: ROUND_TRIP_FILTER_KEYS }, script: SCRIPT };
  const builder = new NodeBuilder(platform, context, type, options, ['minLatency']);
  const { channels, kernel } = builder;
  const { channels: _, kernel: __, workletUrl: ___, minLatency, ...initialFilter } = options;
  const fixedOptions = { contextRate: context.sampleRate, minLatency };
  let plan = designRoundTrip({ ...initialFilter, ...fixedOptions });

  return builder.build({
    options: {
      processorOptions: { plan: prepareRoundTrip(plan), channels, kernel },
      outputChannelCount: [channels],
      channelCount: channels,
      channelCountMode: 'explicit',
    },
    createClient: (rpc) => new Client(rpc),
    defineClass: (Base) =>
      class RoundTripNode extends Base {
        get latency(): number {
          return plan.latency;
        }

        get rate(): number {
          return plan.inward.outputRate;
        }

        readonly setFilter = async (filter: RoundTripFilter): Promise<void> => {
          checkKeys('filter', filter, ROUND_TRIP_FILTER_KEYS);
          const keepsRate = filter.rate === undefined && !('plan' in filter && filter.plan);
          const nextPlan = designRoundTrip({
            ...filter,
            ...(keepsRate && { rate: plan.inward.outputRate }),
            ...fixedOptions,
          });
          if (!this[RPC].error) plan = nextPlan;
          await this[RPC].sendRequest({ type: 'plan', plan: prepareRoundTrip(nextPlan) });
        };
      },
  }) as Promise<N>;
}
