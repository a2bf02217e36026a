import { design } from 'polyphase-resampler';
import { preparePlan } from '../../src/plan/prepare.ts';
import { createPlayback, kernel } from './prepared.js';
import { concatPlanar } from './signals.js';
import { planesOf } from './streams.js';

/** The player's work with no ports around it, on a clock that the test moves. It is quick enough to run for hours. */
export function simulatePlayer({
  channels = 1,
  quantum = 128,
  prebuffer,
  targetLatency,
  conceal = false,
  maxDrift = conceal ? 0 : 0.005,
  maxTargetLatency = 2.5,
  maxWait,
  isOffline,
  ...options
}) {
  const speedRange = maxDrift > 0.005 ? [1 - maxDrift, 1 + maxDrift] : [1, 1];
  const plan = design({ outputRate: 48000, ...(targetLatency && { speedRange }), ...options });
  const events = [];
  const live = targetLatency && { targetLatency, maxTargetLatency, maxDrift, conceal };
  const settings = { plan: preparePlan(plan), channels, kernel, prebuffer, maxWait, isOffline, live };
  const playback = createPlayback(settings, {
    onUnderrun: () => events.push('underrun'),
    onSegmentFinish(track, segment, isComplete) {
      if (isComplete && segment.length > 0) events.push('ended');
      if (track === open) open = undefined;
      else events.push('resolved');
    },
  });
  const output = planesOf(channels, quantum);
  const heard = [];
  let open;
  function openTrack() {
    open ??= playback.openTrack();
    return open;
  }
  return {
    plan,
    playback,
    events,
    output,
    time: 0,
    /** The rate and the timestamp of the next write. */
    timestamp: undefined,
    rate: plan.inputRate,
    write(...planes) {
      const copies = planes.map((plane) => plane.slice());
      if (copies[0].length > 0)
        playback.writeChunk(openTrack(), { planes: copies, rate: this.rate, timestamp: this.timestamp });
    },
    end() {
      const track = openTrack();
      open = undefined;
      playback.endTrack(track);
    },
    interrupt: () =>
      playback.interrupt(playback.queue.segments.filter(({ isStopped }) => !isStopped).map(({ track }) => track)),
    /** Renders whole quanta for so many seconds, calling `before` ahead of each. */
    run(seconds, before, keep = true) {
      for (const until = this.time + seconds; this.time < until - 1e-9; this.time += quantum / plan.outputRate) {
        before?.(this.time);
        playback.render(output);
        if (keep) heard.push(output.map((plane) => plane.slice()));
      }
    },
    /** All that has been rendered since this was last called. */
    take: () => concatPlanar(heard.splice(0)),
  };
}
