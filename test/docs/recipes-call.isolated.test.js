// The WebRTC recipe, at both ends of a real pair of peer connections.
import { expect, test } from 'vitest';
import { setUpRecipePage } from '../support/recipe-page.js';
import { fitTone } from '../support/signals.js';

const run = setUpRecipePage({ loopbackCalls: true });

test("each end of a call captures the other's player, with no audio element of the app's", async () => {
  const { ends, stateBeforeClick } = await run(['call.js'], async ({ speakInto, listenTo, mark, until }) => {
    const controller = new AbortController();
    const ends = [];
    for (const frequency of [500, 1300]) {
      const call = new RTCPeerConnection();
      const context = new AudioContext();
      const player = await speakInto(call, context);
      const chunks = [];
      const listening = listenTo(call, context, (chunk) => chunks.push(chunk), controller.signal);
      player.play(new Int16Array(30 * 24000).map((_, n) => 8192 * Math.sin((2 * Math.PI * frequency * n) / 24000)));
      ends.push({ call, context, chunks, listening });
    }
    const [caller, callee] = ends.map(({ call }) => call);
    for (const [from, to] of [
      [caller, callee],
      [callee, caller],
    ]) {
      await from.setLocalDescription();
      await until(() => from.iceGatheringState === 'complete');
      await to.setRemoteDescription(from.localDescription);
    }
    await until(() => ends.every(({ call }) => call.connectionState === 'connected'));
    const stateBeforeClick = ends[0].context.state;
    mark('click');
    await until(() => ends.every(({ chunks }) => chunks.length >= 150));

    // One end stops listening and leaves the track alive. At the other, it is the end of the call that stops it.
    callee.close();
    await ends[1].listening;
    controller.abort();
    await ends[0].listening;
    const trackStates = ends.map(({ call }) => call.getReceivers()[0]?.track.readyState);
    caller.close();
    return {
      ends: ends.map(({ chunks }, i) => ({ chunks: chunks.slice(0, 150), track: trackStates[i] })),
      stateBeforeClick,
    };
  });

  expect(stateBeforeClick).toBe('suspended');
  expect(ends[0].track).toBe('live');
  for (const [i, frequency] of [1300, 500].entries()) {
    const { chunks } = ends[i];
    expect(new Set(chunks.map(({ length }) => length))).toEqual(new Set([320]));
    // The codec is lossy, and the jitter buffer stretches and conceals on a busy machine. So each chunk is judged alone.
    const fits = chunks.map((chunk) =>
      fitTone(
        Float32Array.from(chunk, (value) => value / 32768),
        frequency,
        16000,
      ),
    );
    const clean = fits.filter(({ gain, rest }) => Math.abs(gain / 0.25 - 1) < 0.1 && rest < gain / 10);
    console.log(`${clean.length} of ${chunks.length} chunks are the other end's ${frequency} Hz`);
    expect(clean.length).toBeGreaterThan(chunks.length / 2);
  }
});
