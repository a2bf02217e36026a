// openMicrophone's logic, on the simulated clock and with a getUserMedia that the test answers.
import { getEventListeners } from 'node:events';
import { connectCapture, design, openMicrophone } from 'polyphase-resampler';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { mainTest, SIDES } from '../../support/entry.js';
import { deliver, readChunks, settle, settled, watch } from '../../support/fake-audio.js';
import { FakeTrack, fakeMicrophone, MicrophoneContext } from '../../support/fake-microphone.js';
import { concat } from '../../support/signals.js';

let prompts;
let contexts;

beforeEach(() => {
  ({ prompts, contexts } = fakeMicrophone());
});

async function openTestMicrophone(options) {
  const opening = openMicrophone({ outputRate: 16000, ...options });
  await settle();
  const track = prompts[0].grant();
  const microphone = await settled(opening);
  return { microphone, track, context: microphone.context };
}

describe('opening', () => {
  test('the timeline starts when the device is connected, not during the prompt', async () => {
    const opening = openMicrophone({ outputRate: 16000 });
    await contexts[0].run(0.08);
    prompts[0].grant();
    const microphone = await settled(opening);
    const { chunks } = readChunks(microphone);
    await contexts[0].run(0.08);
    expect(microphone.timeOf(chunks[0])).toBe(0.08);
    expect(chunks[0][100]).toBeCloseTo(0.5, 3);
  });

  mainTest("a plan fixes the rate of the microphone's own context", async () => {
    const { context } = await openTestMicrophone({
      outputRate: undefined,
      plan: design({ inputRate: 44100, outputRate: 16000 }),
    });
    expect(context.sampleRate).toBe(44100);
  });

  test.each([
    [{ outputRate: undefined }, /outputRate must be/],
    [{ format: 'S16' }, /format must be/],
    [{ deviceId: 'a' }, /Unknown key 'deviceId'.*audio, stream, signal, context/],
    [{ audio: false }, /audio must be/],
    [{ signal: new AbortController() }, /signal must be/],
    [{ context: null }, /context must be/],
    [{ plan: {} }, /plan/],
    [{ signal: AbortSignal.abort(new Error('too late')) }, /too late/],
  ])('%o is rejected before any prompt', async (options, message) => {
    await expect(openMicrophone({ outputRate: 16000, ...options })).rejects.toThrow(message);
    expect([prompts, contexts.filter(({ state }) => state !== 'closed')]).toEqual([[], []]);
  });

  test.each([
    ['NotAllowedError', /denied/],
    ['NotFoundError', /No microphone was found/],
    ['OverconstrainedError', /meets the constraints/],
    ['NotReadableError', /busy/],
  ])('%s keeps its name, says why, and leaves nothing open', async (name, message) => {
    const { signal } = new AbortController();
    const opening = watch(openMicrophone({ outputRate: 16000, signal }));
    const cause = new DOMException('', name);
    prompts[0].refuse(cause);
    await settle();
    expect([opening.error.name, opening.error.cause]).toEqual([name, cause]);
    expect(opening.error.message).toMatch(message);
    expect([contexts[0].state, getEventListeners(signal, 'abort')]).toEqual(['closed', []]);
  });

  test('an insecure page is told so', async () => {
    vi.stubGlobal('navigator', {});
    vi.stubGlobal('isSecureContext', false);
    await expect(openMicrophone({ outputRate: 16000 })).rejects.toMatchObject({ name: 'SecurityError' });
    expect(contexts).toEqual([]);
  });

  describe.each(['the signal', 'a closed context'])('%s', (abortCause) => {
    function startOpening() {
      const context = new MicrophoneContext();
      const controller = new AbortController();
      const opening = watch(openMicrophone({ outputRate: 16000, context, signal: controller.signal }));
      const abortOpening = () => (abortCause === 'the signal' ? controller.abort(new RangeError()) : context.close());
      return { context, opening, stop: abortOpening, name: abortCause === 'the signal' ? 'RangeError' : 'AbortError' };
    }

    test('rejects during the prompt, and a device that is granted later is stopped', async () => {
      const { opening, stop: abortOpening, name } = startOpening();
      void abortOpening();
      await settle();
      expect(opening.error.name).toBe(name);
      const track = prompts[0].grant();
      await settle();
      expect(track.readyState).toBe('ended');
    });

    test('leaves no device and no processor running, at whatever moment after the grant', async () => {
      for (let turns = 0, opened = false; !opened; turns++) {
        const { context, opening, stop: abortOpening, name } = startOpening();
        const track = prompts.at(-1).grant();
        for (let turn = 0; turn < turns; turn++) await deliver();
        opened = opening.state === 'resolved';
        void abortOpening();
        await context.run(0.001);
        if (opening.state !== 'resolved') expect(opening.error.name).toBe(name);
        expect([track.readyState, context.nodes.size], `after ${turns} turns`).toEqual(['ended', 0]);
      }
    });
  });

  test('a worklet that fails to load stops the device', async () => {
    const context = new MicrophoneContext();
    context.audioWorklet.addModule = () => settle().then(() => Promise.reject(new Error('blocked')));
    const opening = openMicrophone({ outputRate: 16000, context });
    const track = prompts[0].grant();
    await expect(opening).rejects.toThrow(/Could not load/);
    expect([track.readyState, context.state]).toEqual(['ended', 'running']);
  });

  test('a device that is lost before it is connected is an error', async () => {
    const opening = openMicrophone({ outputRate: 16000 });
    prompts[0].grant().unplug();
    await expect(settled(opening)).rejects.toMatchObject({ name: 'NotFoundError' });
    expect(contexts[0].state).toBe('closed');
  });
});

describe.each(['its own', "the user's"])('on %s context', (contextOwner) => {
  const openOnContext = (options) =>
    openTestMicrophone({ ...options, context: contextOwner === 'its own' ? undefined : new MicrophoneContext() });
  const finalState = contextOwner === 'its own' ? 'closed' : 'running';

  describe.each(SIDES)('read by %s', (where) => {
    const getReader = (microphone) =>
      where === 'the page' ? microphone : settled(connectCapture(microphone.createPort()));

    test.each(['end()', 'the signal'])(
      '%s stops the device at once, and the loop ends after the tail',
      async (abortCause) => {
        const controller = new AbortController();
        const { microphone, track, context } = await openOnContext({ signal: controller.signal });
        const reading = readChunks(await getReader(microphone));
        await context.run(0.088);
        if (abortCause === 'end()') microphone.end();
        else controller.abort();
        expect(track.readyState).toBe('ended');
        await settle();
        expect([reading.state, concat(reading.chunks).length, context.state]).toEqual(['resolved', 1408, finalState]);
        expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
        await microphone.end();
      },
    );

    test('leaving the loop stops the device', async () => {
      const { microphone, track, context } = await openOnContext();
      const chunks = (await getReader(microphone)).values();
      chunks.next().then(() => chunks.return());
      await context.run(0.05);
      expect([track.readyState, context.state]).toEqual(['ended', finalState]);
    });

    test('overflowing maxBuffered stops the device, and what is held can be read', async () => {
      const { microphone, track, context } = await openOnContext({ maxBuffered: 0.05 });
      const reader = await getReader(microphone);
      await context.run(0.1);
      expect([track.readyState, context.state]).toEqual(['ended', finalState]);
      const reading = readChunks(reader);
      await settle();
      expect([reading.chunks.length, reading.error.name]).toEqual([3, 'RangeError']);
    });
  });

  test('dispose() stops the device at once', async () => {
    const { microphone, track, context } = await openOnContext();
    microphone.dispose();
    expect([track.readyState, context.state]).toEqual(['ended', finalState]);
  });

  test('closing the context stops the device', async () => {
    const { track, context } = await openOnContext();
    await context.close();
    expect(track.readyState).toBe('ended');
  });

  test('a processor that fails stops the device', async () => {
    const { microphone, track, context } = await openOnContext();
    microphone.input = () => null;
    await context.run(0.001);
    expect([track.readyState, context.state]).toEqual(['ended', finalState]);
  });
});

describe('setDevice', () => {
  test('recovers from a lost device on the same timeline, with the other constraints', async () => {
    const { microphone, track, context } = await openTestMicrophone({
      audio: { deviceId: 'a', echoCancellation: false },
    });
    const reading = readChunks(microphone);
    microphone.onended = vi.fn();
    await context.run(0.08);
    track.unplug();
    await context.run(0.08);
    const changing = microphone.setDevice('b');
    const next = prompts.at(-1).grant(0.25);
    await changing;
    await context.run(0.08);
    await settled(microphone.end());
    expect(prompts.at(-1).audio).toEqual({ deviceId: { exact: 'b' }, echoCancellation: false });
    expect(microphone.stream.track).toBe(next);
    expect(microphone.onended).not.toHaveBeenCalled();
    const samples = concat(reading.chunks);
    expect(samples).toHaveLength(3840);
    expect([640, 1920, 3200].map((n) => samples[n])).toEqual([0.5, 0, 0.25].map((level) => expect.closeTo(level, 3)));
  });

  test('keeps the old device if the new one is rejected or cannot be connected', async () => {
    const { microphone, track, context } = await openTestMicrophone();
    await expect(microphone.setDevice(7)).rejects.toThrow(/deviceId must be/);
    const rejected = microphone.setDevice('b');
    prompts[1].refuse(new DOMException('', 'NotReadableError'));
    await expect(rejected).rejects.toThrow(/busy/);
    context.createMediaStreamSource = () => {
      throw new Error('another rate');
    };
    const unusable = microphone.setDevice('c');
    const other = prompts[2].grant();
    await expect(unusable).rejects.toThrow('another rate');
    expect([microphone.stream.track === track, track.readyState, other.readyState]).toEqual([true, 'live', 'ended']);
  });

  test.each([[[1, 2]], [[2, 1]]])(
    'of two calls answered in the order %j, the later wins, still muted',
    async (order) => {
      const { microphone, track } = await openTestMicrophone();
      track.enabled = false;
      const calls = ['b', 'c'].map((id) => watch(microphone.setDevice(id)));
      const tracks = [track];
      for (const i of order) {
        tracks[i] = prompts[i].grant();
        await settle();
      }
      expect([calls[0].error.name, calls[1].state, tracks[2].enabled]).toEqual(['AbortError', 'resolved', false]);
      expect(tracks.map(({ readyState }) => readyState)).toEqual(['ended', 'ended', 'live']);
    },
  );

  test('end() rejects a call that waits and stops its device; a later call does not prompt', async () => {
    const { microphone } = await openTestMicrophone();
    const calls = [watch(microphone.setDevice('b'))];
    microphone.end();
    calls.push(watch(microphone.setDevice('c')));
    await settle();
    expect(calls.map(({ error }) => error.name)).toEqual(['AbortError', 'AbortError']);
    const track = prompts[1].grant();
    await settle();
    expect([track.readyState, prompts.length]).toEqual(['ended', 2]);
  });
});

describe('channels', () => {
  const raw = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

  test.each([
    [{}, {}],
    [{ channel: 0, audio: true }, {}],
    [{ channels: 2 }, { ...raw, channelCount: { ideal: 2 } }],
    [{ channel: 2 }, { ...raw, channelCount: { ideal: 3 } }],
    [
      { channels: 2, audio: { echoCancellation: true, noiseSuppression: undefined, channelCount: 1 } },
      { ...raw, echoCancellation: true, channelCount: 1 },
    ],
  ])('%j asks for %j', async (options, constraints) => {
    await openTestMicrophone(options);
    expect(prompts[0].audio).toEqual(constraints);
  });

  test('a channel that the device lacks fails to open, and leaves nothing open', async () => {
    const opening = openMicrophone({ outputRate: 16000, channel: 2 });
    const track = prompts[0].grant(0.5, { channelCount: 2 });
    await expect(settled(opening)).rejects.toThrow(/has 2 channels; got 2/);
    expect([track.readyState, contexts[0].state]).toEqual(['ended', 'closed']);
  });

  test('setDevice rejects a device that lacks the channel', async () => {
    const { microphone, track } = await openTestMicrophone({ channel: 1 });
    const changing = microphone.setDevice('mono');
    const mono = prompts[1].grant(0.5, { channelCount: 1 });
    await expect(changing).rejects.toThrow(/has 1 channel; got 1/);
    expect([track.readyState, mono.readyState]).toEqual(['live', 'ended']);
  });
});

test('source has the sound of each device in turn, and none after the end', async () => {
  const { microphone } = await openTestMicrophone();
  const { source } = microphone;
  const levels = [source.input()[0][0]];
  const changing = microphone.setDevice('b');
  prompts[1].grant(0.25);
  await changing;
  levels.push(source.input()[0][0]);
  await settled(microphone.end());
  expect([levels, source.input()]).toEqual([[0.5, 0.25], []]);
});

describe('muted', () => {
  test.each([1, 2])('fades %i channels to silence and back, and leaves source and the track', async (channels) => {
    const { microphone, track, context } = await openTestMicrophone({ outputRate: 48000, channels });
    const { chunks } = readChunks(microphone);
    await context.run(0.08);
    microphone.muted = true;
    await context.run(0.08);
    expect([microphone.muted, track.enabled, microphone.source.input()[0][0]]).toEqual([true, true, 0.5]);
    microphone.muted = false;
    await context.run(0.08);
    await settled(microphone.end());
    const samples = concat(chunks).filter((_, i) => i % channels === channels - 1);
    expect([samples.length, samples[3839], samples.at(-1)]).toEqual([11520, 0.5, 0.5]);
    expect(samples.subarray(3840 + 240, 7680).some(Boolean)).toBe(false);
    // A raised cosine of 240 frames changes by at most π/480 of the level per frame.
    const steps = samples.subarray(1).map((sample, i) => Math.abs(sample - samples[i]));
    expect(Math.max(...steps)).toBeLessThan(0.0033);
  });

  test('set during a pause, it lets nothing through on resuming', async () => {
    const { microphone, context } = await openTestMicrophone();
    const { chunks } = readChunks(microphone);
    microphone.pause();
    microphone.muted = true;
    microphone.resume();
    await context.run(0.08);
    expect([chunks.length, concat(chunks).some(Boolean)]).toEqual([3, false]);
  });

  test('takes only a boolean, and can be set after disposal', async () => {
    const { microphone } = await openTestMicrophone();
    expect(() => Object.assign(microphone, { muted: 'false' })).toThrow(/muted must be/);
    microphone.dispose();
    microphone.muted = true;
    expect(microphone.muted).toBe(true);
  });
});

describe('a borrowed stream', () => {
  const openWithStream = (stream, options) => settled(openMicrophone({ outputRate: 16000, stream, ...options }));

  test.each(['stream', 'track'])('is captured from a %s with no getUserMedia, and left as it was', async (kind) => {
    vi.stubGlobal('navigator', {});
    const track = new FakeTrack(0.25);
    const stream = new MediaStream([track]);
    const microphone = await openWithStream({ stream, track }[kind]);
    const { chunks } = readChunks(microphone);
    await contexts[0].run(0.08);
    microphone.muted = true;
    await expect(microphone.setDevice('a')).rejects.toThrow(/was given a stream/);
    await settled(microphone.end());
    expect(chunks[1][0]).toBeCloseTo(0.25, 3);
    expect([microphone.stream.track, microphone.stream === stream]).toEqual([track, kind === 'stream']);
    expect([track.readyState, track.enabled, getEventListeners(track, 'ended')]).toEqual(['live', true, []]);
  });

  test.each([
    [() => null, {}, /stream must be.*got null/],
    [() => new MediaStream([]), {}, /a stream with no audio/],
    [() => Object.assign(new FakeTrack(), { kind: 'video' }), {}, /a video track/],
    [() => new FakeTrack(), { audio: true }, /audio and stream are mutually exclusive/],
    [() => Object.assign(new FakeTrack(), { readyState: 'ended' }), {}, /was lost/],
    [() => new FakeTrack(0, { groupId: 'a', channelCount: 1 }), { channel: 1 }, /has 1 channel/],
    [() => new FakeTrack(0, { channelCount: 2 }), { channel: 3 }, /has 2 channels/],
  ])('is rejected: %#', async (create, options, message) => {
    await expect(openWithStream(create(), options)).rejects.toThrow(message);
    expect(contexts.filter(({ state }) => state !== 'closed')).toEqual([]);
  });
});
