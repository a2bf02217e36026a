// The player's work on the audio thread, with no ports: the operations on its tracks, and the rendering of a quantum.
import type { KernelName } from '../../src/common/run-options.ts';
import type { Engine, EnginePlan } from '../../src/engine/engine.ts';
import type { PlayerActivity, WriteCommand } from '../../src/protocol/player-messages.ts';
import type { PlaybackSettings } from '../../src/protocol/settings.ts';
import type { Backend } from '../backend.ts';
import { Converter } from './converter.ts';
import { OutputFader } from './faders.ts';
import { insertChunk } from './insert-chunk.ts';
import type { JitterBuffer } from './jitter-buffer/jitter-buffer.ts';
import { Renderer } from './renderer.ts';
import type { Segment } from './segment.ts';
import { StartPolicy } from './start-policy.ts';
import { Track, type TrackListener, type TrackOptions } from './track.ts';
import { TrackQueue } from './track-queue.ts';

/** Concealment rejoins in phase, and so may leave the queue short by up to this: half of a low voice's period, and a blend. */
const REJOIN_SECONDS = 0.01;
/** What the start margin allows for the variable time that a browser takes to read a `Blob`. */
const BLOB_READ_SECONDS = 0.03;

export interface PlaybackListener extends TrackListener {
  onUnderrun(): void;
}

export type Chunk = Pick<WriteCommand, 'planes' | 'rate' | 'timestamp' | 'mustPlay' | 'isFromBlob'> & {
  hasKnownLength?: boolean;
};

export class Playback {
  /** The caller's `playbackRate` for the next `render`. It is a field because V8 may box a float argument. */
  speed = 1;
  /** The context's frame at the start of the next `render`. */
  frame = 0;
  readonly queue = new TrackQueue();
  readonly policy: StartPolicy;
  readonly renderer: Renderer;
  /** In live mode only. */
  readonly jitterBuffer: JitterBuffer | undefined;
  readonly #fader: OutputFader;
  readonly #converter: Converter;
  readonly #settings: PlaybackSettings;
  readonly #backend: Backend;
  readonly #listener: PlaybackListener;

  constructor(settings: PlaybackSettings, backend: Backend, listener: PlaybackListener, jitterBuffer?: JitterBuffer) {
    const { queue } = this;
    const { plan, channels } = settings;
    this.#settings = settings;
    this.#backend = backend;
    this.#listener = listener;
    this.jitterBuffer = jitterBuffer;
    const engine = this.#createEngine(plan);
    const fader = new OutputFader(channels, plan.outputRate);
    const converter = new Converter(queue, backend.createPipe(engine), fader.fadeFrames, jitterBuffer);
    const policy = new StartPolicy(settings, queue, jitterBuffer);
    converter.engines.set(plan.inputRate, engine);
    this.#fader = fader;
    this.#converter = converter;
    this.policy = policy;
    this.renderer = new Renderer({
      queue,
      converter,
      fader,
      policy,
      jitterBuffer,
      onUnderrun: () => listener.onUnderrun(),
    });
  }

  get kernel(): KernelName {
    return this.#converter.pipe.engine.kernel;
  }

  get underruns(): number {
    return this.renderer.underrunCount;
  }

  get droppedFrames(): number {
    return this.renderer.droppedFrames + this.#converter.splicedFrames;
  }

  /** Source frames played of the first track, or of the last one until another has audio. */
  get playedFrames(): number {
    const { segments } = this.queue;
    this.#converter.updatePosition();
    return segments.length > 0 && segments[0].length > 0 ? segments[0].playedFrames : this.renderer.lastPlayedFrames;
  }

  /** Seconds of source that have been written and not yet played. */
  get bufferedSeconds(): number {
    this.#converter.updateQueueDurations();
    return this.queue.queuedSeconds;
  }

  /** Seconds of source that play in one second now. */
  get effectiveSpeed(): number {
    const clock = this.#converter.pipe.engine.variableStage?.clock;
    return this.renderer.state.isAudible ? (clock ? clock.speed * clock.trim : 1) : 0;
  }

  set paused(isPaused: boolean) {
    if (isPaused) this.renderer.state.pause();
    else this.renderer.state.resume();
  }

  /** The public `state`, given what it was. It stays `'playing'` for the moment between two runs. */
  getActivity(previous: PlayerActivity): PlayerActivity {
    const { state } = this.renderer;
    if (state.isPaused) return 'paused';
    if (state.isAudible) return 'playing';
    if (this.queue.segments.length === 0) return 'idle';
    return previous === 'playing' && (state.startCondition === 'audio' || this.#fader.hasTail) ? 'playing' : 'waiting';
  }

  /** A much higher target is reached at once, by a wait. A much lower one leaves a backlog, which is skipped. */
  setTargetLatency(target: number | 'auto'): void {
    const { state } = this.renderer;
    const jitterBuffer = this.jitterBuffer as JitterBuffer;
    jitterBuffer.targetSetting = target;
    const expectsAudio = this.queue.segments.some(({ isClosed }) => !isClosed);
    if (state.isAudible && jitterBuffer.isFarBelowTarget && expectsAudio) state.beginRefill();
    else state.cancelRefill();
  }

  /** Sets the filter for every track at the plan's input rate. A rate must have one before it is written. */
  usePlan(plan: EnginePlan): void {
    this.#converter.engines.set(plan.inputRate, this.#createEngine(plan));
  }

  /** Frees the filter of a rate that no track has. */
  dropPlan(inputRate: number): void {
    this.#converter.engines.delete(inputRate);
  }

  /** The default track joins the queue with its first write, and any other now. */
  openTrack(options: TrackOptions = {}): Track {
    const track = new Track(options, this.#listener);
    if (!options.isDefault) this.#enqueueSegment(track);
    return track;
  }

  /** Keeps the chunk's arrays, and may change them. */
  writeChunk(track: Track, chunk: Chunk): void {
    if (!track.isWritable) return;
    const { planes, rate, hasKnownLength = false } = chunk;
    const { renderer, policy } = this;
    const converter = this.#converter;
    const live = hasKnownLength ? undefined : this.jitterBuffer;
    converter.updatePosition();
    const segment = this.#getWritableSegment(track, rate);
    const isFirstWrite = segment.length === 0;
    track.receivedFrames += planes[0].length;
    segment.setFormat(rate, planes.length);
    segment.hasKnownLength = hasKnownLength;
    segment.hasHeldBytes = false;
    const liveTime = live && policy.renderedFrames / this.#settings.plan.outputRate;
    const { gapFrames, addedFrames, droppedFrames, reorderedFrames } = insertChunk(
      converter,
      segment,
      planes,
      chunk,
      liveTime,
    );
    renderer.droppedFrames += droppedFrames;
    const needsRefill = reorderedFrames > 0 && live?.recordReorderedChunk(reorderedFrames / rate);
    if (needsRefill && droppedFrames > 0 && renderer.state.isAudible) renderer.state.beginRefill();
    if (addedFrames === 0) return;
    segment.lastWriteFrame = policy.renderedFrames;
    // Concealment of a lost packet is no underrun. That of a late one is.
    if (segment.isUnderrunPending || segment.concealedFrames > gapFrames + REJOIN_SECONDS * rate)
      renderer.reportUnderrun();
    segment.isUnderrunPending = false;
    segment.concealedFrames = 0;
    const { latency } = converter.engines.get(rate) as Engine;
    if (live) {
      live.filterLatencySeconds = latency;
      converter.updateQueueDurations();
      const queuedSeconds = live.stretcher ? converter.computeSecondsUntilUnderrun() : this.queue.skippableSeconds;
      renderer.skipBacklog(live.recordChunk(addedFrames / rate, gapFrames / rate, queuedSeconds, isFirstWrite));
    } else if (!this.#settings.isOffline) {
      policy.applyStartMargin(segment, this.frame, latency + (chunk.isFromBlob ? BLOB_READ_SECONDS : 0), isFirstWrite);
    }
  }

  /** The track's client has been written to, but holds the bytes until their format is decided. */
  markHeldBytes(track: Track): void {
    if (!track.isWritable) return;
    const segment = this.#getWritableSegment(track);
    segment.hasHeldBytes = true;
    segment.lastWriteFrame = this.policy.renderedFrames;
  }

  endTrack(track: Track, sourceFailed = false): void {
    if (!track.isWritable) return;
    // An empty default track finishes after all that is queued.
    if (track.options.isDefault && track.receivedFrames === 0 && track.segments.length === 0)
      this.#enqueueSegment(track);
    track.end(sourceFailed);
    this.renderer.finishSegments();
  }

  /** Stops unfinished tracks, with a fade if one is audible. It takes one pass over the queue, however many they are. */
  stopTracks(tracks: readonly Track[]): void {
    const { queue, renderer } = this;
    this.#converter.updatePosition();
    const first = queue.segments[0];
    for (const track of tracks) track.stop();
    queue.removeStopped(this.#converter.runLength);
    if (first?.isStopped) {
      renderer.abortRun();
      if (first.hasStarted) renderer.lastPlayedFrames = first.playedFrames;
    }
    for (const track of tracks) track.finishAfterStop();
    renderer.finishSegments();
  }

  /** Stops `tracks`, which must be all that are unfinished. Returns the source frames that were played of the first. */
  interrupt(tracks: readonly Track[]): number {
    this.#converter.updatePosition();
    const playedFrames = this.queue.segments[0]?.playedFrames ?? 0;
    this.stopTracks(tracks);
    this.renderer.lastPlayedFrames = 0;
    return playedFrames;
  }

  /** Fills one render quantum. In a steady stream it allocates nothing. */
  render(output: readonly Float32Array[]): void {
    const frameCount = output[0].length;
    if (this.jitterBuffer) {
      this.#steerLiveSpeed(this.jitterBuffer, frameCount);
    } else {
      // Firefox lets a NaN through an AudioParam. The last speed then holds.
      if (!Number.isNaN(this.speed)) this.#converter.speed = this.speed;
      this.#converter.rampFrames = frameCount;
    }
    this.policy.advanceClock(frameCount);
    this.renderer.frame = this.frame;
    this.renderer.render(output);
    this.frame += frameCount;
  }

  #createEngine(plan: EnginePlan): Engine {
    return this.#backend.createEngine({ ...this.#settings, plan, upmixesMono: true });
  }

  #enqueueSegment(track: Track): Segment {
    const segment = track.addSegment();
    segment.lastWriteFrame = this.policy.renderedFrames;
    this.queue.append(segment);
    return segment;
  }

  /** The track's last segment, unless the filter has taken its end, or two clients write at two rates. */
  #getWritableSegment(track: Track, rate?: number): Segment {
    const last = track.segments.at(-1);
    const isTooLate = !last || (last.isClosed && this.#converter.hasConvertedEnd(last));
    const changesRate = last && rate !== undefined && last.rate > 0 && last.rate !== rate;
    track.prepareWrite();
    return isTooLate || changesRate ? this.#enqueueSegment(track) : last;
  }

  #steerLiveSpeed(jitterBuffer: JitterBuffer, frameCount: number): void {
    const { queue, renderer } = this;
    const { state } = renderer;
    // A feed that waits behind a track of known length falls behind, as a paused one does.
    const isFeedBlocked = queue.segments.length > 0 && queue.segments[0].hasKnownLength;
    if (state.current.name === 'paused' || isFeedBlocked) jitterBuffer.isStale = true;
    if (jitterBuffer.isStale && !state.isPaused && !isFeedBlocked) {
      jitterBuffer.isStale = false;
      renderer.skipBacklog(jitterBuffer.targetSeconds);
    }
    this.#converter.updateQueueDurations();
    jitterBuffer.queuedSeconds = queue.skippableSeconds;
    jitterBuffer.advanceClock(frameCount, state.current.name === 'playing' && !isFeedBlocked);
    this.#converter.liveSpeed = 1 + jitterBuffer.driftEstimator.trim;
    this.#converter.quantizeLiveSpeed();
  }
}
