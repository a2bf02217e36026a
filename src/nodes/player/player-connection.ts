// A client's view of the player's processor: its settings, its queue and its cached plans. Messages are posted in
// order.

import type { NodeDesigner } from '../../convert/designer.ts';
import type { EnginePlan } from '../../engine/engine.ts';
import type { SampleFormat } from '../../pcm/formats.ts';
import { getRedesignOptions } from '../../plan/redesign-options.ts';
import {
  NO_TRACK,
  type PlayerFilter,
  type SharedSettings,
  type Status,
  type WriteCommand,
} from '../../protocol/player-messages.ts';
import type { RpcChannel } from '../web-audio/rpc-channel.ts';

/** The settings that are fixed when the node is created. */
export interface PlayerConfig {
  readonly format: SampleFormat | undefined;
  /** The node's channel count, and the default one of raw PCM. */
  readonly channels: number;
  readonly inputChannels: number;
  readonly minInputRate: number | undefined;
  readonly outputRate: number;
  readonly speedRange: EnginePlan['speedRange'];
  readonly highWaterMark: number;
  readonly maxBuffered: number;
  readonly live: boolean;
  /** In an offline context: the maximum duration of source that the render can play. */
  readonly offlineSeconds: number | undefined;
}

/** The maximum number of input rates whose filters the processor caches. They take a few megabytes at most. */
const MAX_CACHED_RATES = 8;

/** Two status intervals. After longer with no report, the context may be suspended. */
const MAX_EXTRAPOLATION_SECONDS = 0.04;

/** Describes the filter of `options` and their `plan`, so that any client can design it for another input rate. */
export function createPlayerFilter(
  { keys }: NodeDesigner,
  options: object & { readonly plan?: unknown },
  plan: EnginePlan,
): PlayerFilter {
  // Random, since clients choose ids without coordination.
  const id = Math.random();
  if (options.plan) return { id, options: getRedesignOptions(options, plan), plan };
  const filterEntries = Object.entries(options).filter(([key]) => keys.includes(key));
  return { id, options: structuredClone(Object.fromEntries(filterEntries)) };
}

type Action = () => void;

interface BacklogEntry {
  /** Undefined until its Blob has been read. */
  action: Action | undefined;
  /** For a write: its owner, and its estimated duration. */
  readonly owner?: object;
  readonly seconds: number;
}

/** Keeps a client's calls in order while a Blob among them is being read. With no Blob, every call runs immediately. */
class Backlog {
  /** The estimated duration of the pending writes. */
  seconds = 0;
  readonly #entries = new Set<BacklogEntry>();
  /** The count of pending writes of each owner. */
  readonly #writeCounts = new WeakMap<object, number>();
  /** Whether an entry's action is running. Its messages are next in order, so they are posted immediately. */
  #isDraining = false;

  has(owner: object): boolean {
    return !!this.#writeCounts.get(owner);
  }

  /** Runs `action` now, or after all pending entries. It must not throw. */
  run(action: Action): void {
    if (this.#isDraining || this.#entries.size === 0) action();
    else this.#entries.add({ action, seconds: 0 });
  }

  /** Adds a write, which defers later calls until `ready` resolves and its action has run. Neither may fail. */
  addWrite(owner: object, seconds: number, ready: Promise<Action>): void {
    const entry: BacklogEntry = { action: undefined, owner, seconds };
    this.#entries.add(entry);
    this.#updateTotals(entry, 1);
    void ready.then((action) => {
      entry.action ??= action;
      this.#drain();
    });
  }

  /** Drops the writes of a track that has been stopped, or with no `owner`, those of all. */
  dropWrites(owner?: object): void {
    if (owner && !this.has(owner)) return;
    for (const entry of this.#entries) if (owner ? entry.owner === owner : entry.owner) entry.action = (): void => {};
    this.#drain();
  }

  #updateTotals({ owner, seconds }: BacklogEntry, change: 1 | -1): void {
    if (owner) this.#writeCounts.set(owner, (this.#writeCounts.get(owner) ?? 0) + change);
    this.seconds = this.#entries.size === 0 ? 0 : this.seconds + change * seconds;
  }

  #drain(): void {
    if (this.#isDraining) return;
    this.#isDraining = true;
    for (const entry of this.#entries) {
      if (!entry.action) break;
      this.#entries.delete(entry);
      this.#updateTotals(entry, -1);
      entry.action();
    }
    this.#isDraining = false;
  }
}

export class PlayerConnection {
  status: Omit<Status, 'type' | 'track' | 'time' | 'contextTime' | 'speed' | 'contiguousSeconds'> = {
    state: 'idle',
    isOtherTrackFirst: false,
    firstTrack: NO_TRACK,
    playedFrames: 0,
    bufferedSeconds: 0,
    receivedSeconds: 0,
    underruns: 0,
    droppedFrames: 0,
    targetSeconds: 0,
    drift: 0,
  };
  readonly backlog = new Backlog();
  /** The total duration of the audio sent. */
  #sentSeconds = 0;
  /** `#sentSeconds` after the first write to an idle player. Until that write arrives, reports describe older audio. */
  #firstWriteEndSeconds = 0;
  /** The count of settings changes that this client has sent. */
  #changeCount = 0;
  /** The rates for which the processor will have a plan of the current filter, once it has every posted message. */
  #cachedRates: number[];
  readonly rpc: RpcChannel;
  readonly designer: NodeDesigner;
  readonly config: PlayerConfig;
  shared: SharedSettings;

  constructor(
    rpc: RpcChannel,
    designer: NodeDesigner,
    config: PlayerConfig,
    shared: SharedSettings,
    cachedRates: number[],
  ) {
    this.rpc = rpc;
    this.designer = designer;
    this.config = config;
    this.shared = shared;
    this.#cachedRates = cachedRates;
    rpc.runInOrder = (post): void => this.backlog.run(post);
    rpc.onClose(() => rpc.error && this.backlog.dropWrites());
  }

  get playedFrames(): number {
    return this.status.receivedSeconds < this.#firstWriteEndSeconds ? 0 : this.status.playedFrames;
  }

  get bufferedTime(): number {
    return Math.max(0, this.status.bufferedSeconds + this.#sentSeconds - this.status.receivedSeconds);
  }

  /** The context's seconds since a report. A Worker has no context, so it extrapolates with its own clock. */
  getSecondsSince(contextTime: number, receivedAtMs: number): number {
    const now = this.rpc.getCurrentTime?.();
    if (now !== undefined) return Math.max(0, now - contextTime);
    return Math.min(MAX_EXTRAPOLATION_SECONDS, (performance.now() - receivedAtMs) / 1000);
  }

  /** Marks the queue as empty, before the processor confirms it. */
  clearQueue(): void {
    this.status = { ...this.status, isOtherTrackFirst: false, bufferedSeconds: 0, receivedSeconds: this.#sentSeconds };
  }

  stopTracks(tracks: number[]): void {
    if (!this.rpc.error) this.rpc.send({ type: 'stop', tracks });
  }

  /** Changes settings for every client. This client's copy is updated immediately. */
  updateSettings(changes: Partial<SharedSettings>): void {
    this.rpc.send({ type: 'settings', changes });
    // A Blob that is ahead of the change may still send a plan, which the processor would treat as outdated.
    if (changes.filter) this.backlog.run(() => this.#cachedRates.splice(0));
    this.applySettings({ ...this.shared, ...changes }, ++this.#changeCount);
  }

  /** Applies the processor's settings, unless they predate a change that this client has made. */
  applySettings(shared: SharedSettings, appliedChangeCount: number): void {
    if (appliedChangeCount !== this.#changeCount) return;
    if (shared.filter.id !== this.shared.filter.id) this.#cachedRates = [];
    this.shared = shared;
  }

  /** The plan for a rate. Throws if the rate cannot be designed for. */
  resolvePlan(inputRate: number): EnginePlan {
    const { outputRate, speedRange } = this.config;
    const { plan, options } = this.shared.filter;
    const rates = { inputRate, outputRate, speedRange };
    return plan?.inputRate === inputRate ? plan : this.designer.resolvePlan(options, rates);
  }

  /** Sends the plan for a rate. Resolves to the rates of queued tracks that still need one for the current filter. */
  sendPlan(plan: EnginePlan): Promise<number[]> {
    const { promise, resolve } = Promise.withResolvers<number[]>();
    const prepared = this.designer.preparePlan(plan);
    const filter = this.shared.filter.id;
    // The rates to keep are decided as the message is posted, which may be after a Blob that needs another.
    this.backlog.run(() => {
      this.#cachedRates = [...new Set([plan.inputRate, ...this.#cachedRates])].slice(0, MAX_CACHED_RATES);
      resolve(this.rpc.sendRequest({ type: 'plan', plan: prepared, filter, retainedRates: this.#cachedRates }));
    });
    return promise.catch((error) => {
      this.#cachedRates = [];
      throw error;
    });
  }

  /** Throws if no filter can be designed for a rate. */
  checkRate(rate: number): void {
    if (!this.#cachedRates.includes(rate)) this.resolvePlan(rate);
  }

  /** Throws if `addedSeconds` would take the queue over `maxBuffered`. */
  checkCapacity(addedSeconds: number): void {
    const { maxBuffered } = this.config;
    const seconds = this.bufferedTime + this.backlog.seconds + addedSeconds;
    if (seconds <= maxBuffered + 1e-9) return;
    throw new RangeError(
      `The queue would hold ${seconds.toFixed(2)} seconds, and maxBuffered is ${maxBuffered}; ` +
        'raise that, or use player.play or player.writable, which apply backpressure',
    );
  }

  /** Transfers the planes' buffers. `onRejected` receives the error if no plan can be designed for their rate. */
  write(command: WriteCommand, isFirstOfTrack: boolean, onRejected: (error: Error) => void): void {
    const { rpc } = this;
    if (rpc.error) throw rpc.error;
    const wasIdle = isFirstOfTrack && this.bufferedTime < 1e-9;
    this.#sentSeconds += command.seconds;
    if (wasIdle) this.#firstWriteEndSeconds = this.#sentSeconds;
    // The plan is checked for as the write is posted: any message ahead of it may have evicted that plan.
    this.backlog.run(() => {
      if (rpc.error) return;
      if (!this.#cachedRates.includes(command.rate))
        Promise.try(() => this.sendPlan(this.resolvePlan(command.rate))).catch(
          (error) => rpc.error || onRejected(error),
        );
      rpc.send(command, [...new Set(command.planes.map(({ buffer }) => buffer))]);
    });
  }
}
