// The player's members that only the main entry has: live mode's, and the changing of its filter.
import { checkKeys, checkNumber } from '../../common/checks.ts';
import type { NodeFilter } from '../filters.ts';
import { BasicPlayerClient, getTargetLatency } from './player-client.ts';
import { createPlayerFilter } from './player-connection.ts';

export function checkTargetLatency(value: unknown, live: boolean): number | 'auto' {
  if (!live) throw new TypeError("targetLatency needs mode: 'live'");
  return value === 'auto' ? value : checkNumber('targetLatency', value, 0.02, 30, "seconds, or 'auto'");
}

/**
 * A Worker's client of a player, from `connectPlayer`.
 *
 * - It fires the node's events, through `addEventListener`.
 * - The queue, the default track, `paused`, `prebuffer`, the rate and the filter are the same for the page and every
 *   Worker.
 *
 * @group Workers
 */
export class PlayerClient extends BasicPlayerClient {
  /** Settles when every change of filter so far has reached all the rates that are queued. */
  #filterChanges: Promise<unknown> = Promise.resolve();

  /**
   * Live mode's target for its mean queue. Set it to 0.02 to 30 seconds, or to `'auto'`; it always reads as seconds.
   *
   * Outside live mode it is 0, and setting it throws.
   */
  get targetLatency(): number {
    return getTargetLatency(this.player);
  }

  set targetLatency(target: number | 'auto') {
    this.player.updateSettings({ targetLatency: checkTargetLatency(target, this.player.config.live) });
  }

  /**
   * The fraction by which live mode is playing faster than the nominal rate: 0.001 is 0.1%.
   *
   * It is the estimated clock drift, plus a correction of up to ±0.005 that moves the queue toward its target.
   */
  get drift(): number {
    return this.player.status.drift;
  }

  /**
   * Crossfades over 20 ms to other design options, or to `{ plan }`, for every track.
   *
   * - Options left out return to their defaults.
   * - What has been converted ahead, about 20 ms, plays first.
   */
  setFilter(filter: NodeFilter): Promise<void> {
    const change = this.#changeFilter(filter);
    this.#filterChanges = Promise.allSettled([this.#filterChanges, change]).then(() => {});
    // A derived promise, so that an unhandled rejection is still reported.
    return change.then();
  }

  /** Resolves when the processor has handled every earlier call. */
  override async sync(): Promise<void> {
    await Promise.all([super.sync(), this.#filterChanges]);
  }

  /** Sends the plan for the player's own rate, and then one for each other rate that is queued. */
  async #changeFilter(options: NodeFilter): Promise<void> {
    const { player } = this;
    const { designer } = player;
    checkKeys('filter', options, designer.keys);
    const { outputRate, speedRange } = player.config;
    const { inputRate } = player.shared;
    const plan = designer.resolvePlan(options, { inputRate: inputRate || outputRate, outputRate, speedRange });
    if (plan.outputRate !== outputRate || String(plan.speedRange) !== String(speedRange)) {
      throw new RangeError(
        `plan must convert to the context's ${outputRate} Hz, with a speedRange of ${speedRange ?? 'none'}`,
      );
    }
    const filter = createPlayerFilter(designer, options, plan);
    const changesRate = filter.plan && plan.inputRate !== inputRate;
    if (changesRate) this.defaultTrack.prepareRateChange();
    player.updateSettings({ filter, ...(changesRate && { inputRate: plan.inputRate }) });
    const otherRates = await player.sendPlan(plan);
    if (player.shared.filter.id !== filter.id) return;
    await Promise.all(otherRates.map((rate) => player.sendPlan(player.resolvePlan(rate))));
  }
}
