// What a microphone does when its track ends or is muted, on fake timers.
import { connectCapture, openMicrophone } from 'polyphase-resampler';
import { describe, expect, test, vi } from 'vitest';
import { mainTest, SIDES } from '../../support/entry.js';
import { FailingContext, useFakeTimers } from '../../support/failing-context.js';
import { readChunks, settle, settled, watch } from '../../support/fake-audio.js';
import { FakeTrack, fakeMicrophone } from '../../support/fake-microphone.js';
import { concat } from '../../support/signals.js';

useFakeTimers();

/** Opens a microphone on device `'a'`, or on a borrowed track, and runs it for 0.5 s. It has no listener. */
async function openTestMicrophone({ borrowed = false, audio = {} } = {}) {
  const { prompts } = fakeMicrophone(FailingContext);
  const stream = borrowed ? new FakeTrack() : undefined;
  const options = borrowed ? { stream } : { audio: { echoCancellation: false, ...audio } };
  const opening = openMicrophone({ outputRate: 16000, ...options });
  const track = stream ?? prompts.shift().grant(0.5, { deviceId: 'a' });
  const microphone = await settled(opening);
  const { context } = microphone;
  await context.pass(0.5);

  /** Runs for `seconds` while every `getUserMedia` call rejects with `errorName`. */
  async function advanceWithNoDevice(seconds, errorName = 'NotFoundError') {
    for (let step = 0; step < Math.round(20 * seconds); step++) {
      await context.pass(0.05);
      prompts.at(-1)?.refuse(new DOMException('', errorName));
    }
    await settle();
  }
  return { microphone, track, context, prompts, passWithNoDevice: advanceWithNoDevice };
}

function recordEvents(target, types) {
  const events = [];
  for (const type of types) target.addEventListener(type, () => events.push(type));
  return events;
}

const getReader = (microphone, side) =>
  side === 'the page' ? microphone : settled(connectCapture(microphone.createPort()));

describe('a lost device', () => {
  test('is replaced by the default device, on the same timeline and with no event', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone();
    const events = recordEvents(microphone, ['ended', 'error']);
    const reading = readChunks(microphone);
    track.enabled = false;
    track.unplug();
    await context.pass(0.5);
    expect(prompts.map(({ audio }) => audio)).toEqual([{ echoCancellation: false }]);
    const replacement = prompts[0].grant(0.25);
    await context.pass(6);
    expect([microphone.stream.track === replacement, replacement.enabled, prompts.length]).toEqual([true, false, 1]);
    await settled(microphone.end());
    const samples = concat(reading.chunks);
    expect([events, reading.state, samples.length]).toEqual([[], 'resolved', Math.ceil(context.frame / 3)]);
    expect([200, 640, 2000].map((n) => samples[n])).toEqual([0.5, 0, 0.25].map((level) => expect.closeTo(level, 3)));
  });

  test('is replaced by a device that appears within 5 s, and the next loss has 5 s again', async () => {
    const { microphone, track, context, prompts, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    const events = recordEvents(microphone, ['ended']);
    for (let current = track, count = 0; count < 2; count++) {
      current.unplug();
      await advanceWithNoDevice(4);
      await context.pass(0.6);
      current = prompts.at(-1).grant();
      await context.pass(2);
      expect([microphone.stream.track === current, events]).toEqual([true, []]);
    }
  });

  test.each([['a'], [['b', 'a']], [{ ideal: 'a' }], [{ exact: ['a', 'b'] }]])(
    'that was chosen by deviceId %j is only reopened',
    async (deviceId) => {
      const {
        track,
        prompts,
        passWithNoDevice: advanceWithNoDevice,
      } = await openTestMicrophone({ audio: { deviceId } });
      track.unplug();
      await advanceWithNoDevice(6);
      expect(prompts.length).toBeGreaterThan(1);
      for (const { audio } of prompts) expect(audio).toEqual({ echoCancellation: false, deviceId: { exact: 'a' } });
    },
  );

  test('that the browser substituted for an absent deviceId is replaced', async () => {
    const { track, context, prompts } = await openTestMicrophone({ audio: { deviceId: 'absent' } });
    track.unplug();
    await context.pass(0.1);
    expect(prompts.map(({ audio }) => audio.deviceId)).toEqual(['absent']);
  });

  test('that was chosen by setDevice is only reopened', async () => {
    const { microphone, context, prompts } = await openTestMicrophone();
    const changing = microphone.setDevice('b');
    const chosen = prompts.shift().grant();
    await changing;
    chosen.unplug();
    await context.pass(0.1);
    expect(prompts.map(({ audio }) => audio.deviceId)).toEqual([{ exact: 'b' }]);
  });

  test('is not requested after end()', async () => {
    const { microphone, track, context, prompts, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    track.unplug();
    await advanceWithNoDevice(0.1);
    await settled(microphone.end());
    await context.pass(6);
    expect([prompts.length, vi.getTimerCount()]).toEqual([1, 0]);
  });
});

describe('with no device for 5 s', () => {
  describe.each(SIDES)('and no listener, the loop in %s', (side) => {
    test.each(['running', 'stalled'])('gets all audio of a %s context, and then a NotFoundError', async (state) => {
      const { microphone, track, context, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
      const reader = await getReader(microphone, side);
      const errors = recordEvents(reader, ['error', 'processorerror']);
      const reading = readChunks(reader);
      await context.pass(0.5);
      if (state === 'stalled') context.fail('absent');
      track.unplug();
      await advanceWithNoDevice(4.9);
      expect(reading.state).toBe('pending');
      await advanceWithNoDevice(0.2);
      expect([reading.error?.name, errors]).toEqual(['NotFoundError', ['error']]);
      expect([context.state, vi.getTimerCount()]).toEqual(['closed', 0]);
      const endFrame = 16000 * reader.timeOf(reading.chunks[0]) + concat(reading.chunks).length;
      expect(endFrame).toBeCloseTo(Math.ceil(context.frame / 3), 6);
      await reader.end();
    });
  });

  test('a getUserMedia call that is still pending times out, and its device is stopped', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone();
    const reading = readChunks(microphone);
    track.unplug();
    await context.pass(5.1);
    const late = prompts[0].grant();
    await settle();
    expect([reading.error?.name, late.readyState, prompts.length]).toEqual(['NotFoundError', 'ended', 1]);
  });

  test('replacements that end as soon as they open do not extend the timeout', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone();
    const reading = readChunks(microphone);
    track.unplug();
    let grantCount = 0;
    for (let step = 0; step < 55; step++) {
      await context.pass(0.05);
      const replacement = prompts.shift()?.grant();
      await context.pass(0.05);
      if (replacement) grantCount++;
      replacement?.unplug();
    }
    expect(reading.error?.name).toBe('NotFoundError');
    expect(grantCount).toBeLessThanOrEqual(11);
  });

  test('a denied permission is not requested again, and fails the loop at once', async () => {
    const { microphone, track, prompts, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    const reading = readChunks(microphone);
    track.unplug();
    await advanceWithNoDevice(0.2, 'NotAllowedError');
    expect([reading.error?.name, prompts.length]).toEqual(['NotFoundError', 1]);
    expect(reading.error.message).toMatch(/denied/);
  });

  test.each([
    ['onended', (node, listener) => Object.assign(node, { onended: listener })],
    ['a listener', (node, listener) => node.addEventListener('ended', listener)],
    ['a listener with once', (node, listener) => node.addEventListener('ended', listener, { once: true })],
    ['a listener object', (node, handleEvent) => node.addEventListener('ended', { handleEvent })],
  ])('%s is called once, and silence is captured until setDevice', async (_, listen) => {
    const { microphone, track, context, prompts, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    const listener = vi.fn();
    listen(microphone, listener);
    const reading = readChunks(microphone);
    track.unplug();
    await advanceWithNoDevice(4.9);
    expect(listener).not.toHaveBeenCalled();
    await advanceWithNoDevice(0.2);
    prompts.length = 0;
    const failing = watch(microphone.setDevice('b'));
    await advanceWithNoDevice(6);
    expect([listener.mock.calls.length, failing.state, prompts.length]).toEqual([1, 'rejected', 1]);
    expect([reading.state, reading.chunks.at(-1).some(Boolean)]).toEqual(['pending', false]);
    microphone.setDevice('c');
    prompts[1].grant(0.25);
    await context.pass(1.5);
    expect(reading.chunks.at(-1)[0]).toBeCloseTo(0.25, 3);
  });

  test('listeners that were removed, or are for another event, do not count', async () => {
    const { microphone, track, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    const listener = vi.fn();
    const controller = new AbortController();
    microphone.addEventListener('ended', listener);
    microphone.addEventListener('ended', listener);
    microphone.removeEventListener('ended', listener);
    microphone.addEventListener('ended', () => listener(), { signal: controller.signal });
    controller.abort();
    microphone.addEventListener('mute', listener);
    const reading = readChunks(microphone);
    track.unplug();
    await advanceWithNoDevice(5.1);
    expect([reading.error?.name, listener.mock.calls]).toEqual(['NotFoundError', []]);
  });

  test('a device that was lost with its context is still reopened when the clock runs, if there is a listener', async () => {
    const { microphone, track, context, prompts, passWithNoDevice: advanceWithNoDevice } = await openTestMicrophone();
    const events = recordEvents(microphone, ['ended']);
    context.fail('absent');
    track.unplug();
    await advanceWithNoDevice(10);
    prompts.length = 0;
    context.device = 'working';
    await context.pass(3);
    const replacement = prompts[0].grant();
    await context.pass(6);
    expect([microphone.stream.track === replacement, events]).toEqual([true, ['ended']]);
  });
});

describe('a track that ends while setDevice is pending, as on iOS', () => {
  test('fires no ended event, however long the prompt takes', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone();
    const events = recordEvents(microphone, ['ended']);
    const changing = microphone.setDevice('b');
    track.unplug();
    await context.pass(6);
    const next = prompts[0].grant();
    await changing;
    await context.pass(6);
    expect([microphone.stream.track === next, events, prompts.length]).toEqual([true, [], 1]);
  });

  test('is reopened if setDevice rejects', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone({ audio: { deviceId: 'a' } });
    const changing = watch(microphone.setDevice('b'));
    track.unplug();
    prompts[0].refuse(new DOMException('', 'NotReadableError'));
    await context.pass(0.1);
    expect([changing.state, prompts.map(({ audio }) => audio.deviceId.exact)]).toEqual(['rejected', ['b', 'a']]);
  });
});

test('setDevice overrides a replacement that is pending', async () => {
  const { microphone, track, context, prompts } = await openTestMicrophone();
  track.unplug();
  await context.pass(0.1);
  microphone.setDevice('b');
  const [chosen, replacement] = [prompts[1].grant(), prompts[0].grant()];
  await context.pass(6);
  expect([chosen.readyState, replacement.readyState, prompts.length]).toEqual(['live', 'ended', 2]);
});

test('a device track that the program stops is not reopened, and the loop finishes after 5 s', async () => {
  const { microphone, track, context, prompts } = await openTestMicrophone();
  const reading = readChunks(microphone);
  track.stop();
  await context.pass(4.9);
  expect(reading.state).toBe('pending');
  await context.pass(0.5);
  expect([reading.state, prompts, context.state]).toEqual(['resolved', [], 'closed']);
});

test('a hang is no loss', async () => {
  const { microphone, context } = await openTestMicrophone();
  const events = recordEvents(microphone, ['ended']);
  context.device = 'hung';
  await context.pass(6);
  expect([microphone.stalled, events]).toEqual([true, []]);
});

describe.each(['unplug', 'stop'])('a borrowed track that ends by %s()', (method) => {
  test('fires ended once, and is not reopened', async () => {
    const { microphone, track, context, prompts } = await openTestMicrophone({ borrowed: true });
    const events = recordEvents(microphone, ['ended']);
    const reading = readChunks(microphone);
    track[method]();
    await context.pass(6);
    expect([events, prompts, reading.state]).toEqual([['ended'], [], 'pending']);
  });

  test.each(SIDES)('finishes the loop in %s if there is no listener', async (side) => {
    const { microphone, track, context } = await openTestMicrophone({ borrowed: true });
    const reading = readChunks(await getReader(microphone, side));
    await context.pass(0.5);
    track[method]();
    await context.pass(0.3);
    expect([reading.state, context.state]).toEqual(['resolved', 'closed']);
    expect(reading.chunks[0][200]).toBeCloseTo(0.5, 3);
  });
});

describe('mute and unmute', () => {
  const TYPES = ['mute', 'unmute'];

  test.each([false, true])('are forwarded from the track (borrowed: %s)', async (borrowed) => {
    const { microphone, track } = await openTestMicrophone({ borrowed });
    const events = [];
    microphone.onmute = microphone.onunmute = ({ type }) => events.push(type);
    track.setMuted(true);
    expect([events, microphone.muted]).toEqual([['mute'], false]);
    track.setMuted(false);
    expect(events).toEqual(TYPES);
  });

  test('follow the current track across setDevice', async () => {
    const { microphone, track, prompts } = await openTestMicrophone();
    const events = recordEvents(microphone, TYPES);
    track.setMuted(true);
    const changing = microphone.setDevice('b');
    const next = prompts[0].grant();
    await changing;
    expect(events).toEqual(TYPES);
    track.setMuted(false);
    track.setMuted(true);
    expect(events).toEqual(TYPES);
    next.setMuted(true);
    expect(events).toEqual([...TYPES, 'mute']);
  });

  test('a track that is muted as it opens fires mute once a listener can be added', async () => {
    const { prompts } = fakeMicrophone(FailingContext);
    const opening = openMicrophone({ outputRate: 16000 });
    prompts[0].grant().setMuted(true);
    const microphone = await settled(opening);
    const events = recordEvents(microphone, TYPES);
    await microphone.context.pass(0.5);
    expect(events).toEqual(['mute']);
  });

  mainTest('reach the Worker that reads the capture', async () => {
    const { microphone, track } = await openTestMicrophone();
    const events = [microphone, await getReader(microphone, 'a Worker')].map((side) => recordEvents(side, TYPES));
    track.setMuted(true);
    track.setMuted(false);
    await settle();
    expect(events).toEqual([TYPES, TYPES]);
  });
});
