// The README's example and the recipes that open the microphone. None of them needs a gesture. A scenario that
// awaits `released()` finishes only once no device track is live and no context is open.
import { describe, expect, test } from 'vitest';
import { decibels, distance, level, tone, trim } from '../signals.js';
import { isReleasedText } from '../snippets.js';
import { fromS16, toS16 } from '../speech-server.js';

const speechAt = (frequency, seconds, rate) => tone(frequency, rate, seconds * rate, { amplitude: 0.5, phase: 1 });
export const fromChunks = (chunks) => fromS16(chunks.map((chunk) => new Uint8Array(chunk.buffer)));

/** A Gaussian low-pass, 0.15 ms wide. It has the same response at any rate, and leaves nothing above 6 kHz. */
function smooth(samples, rate) {
  const width = 0.00015 * rate;
  const reach = Math.ceil(5 * width);
  const weights = Float64Array.from(
    { length: 2 * reach + 1 },
    (_, k) => Math.exp(-0.5 * ((k - reach) / width) ** 2) / (width * Math.sqrt(2 * Math.PI)),
  );
  const padded = new Float32Array(samples.length + 2 * reach);
  padded.set(samples, reach);
  return samples.map((_, n) => {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += padded[n + k] * weights[k];
    return sum;
  });
}

/**
 * The samples are one unbroken stretch of what the device gave at 48 kHz: once both are smoothed, they equal
 * every second or third of its samples, from some point on. A chunk lost or repeated would put the rest out of step.
 */
export function expectUnbroken(samples, device, rate = 16000) {
  const step = 48000 / rate;
  const reference = smooth(device, 48000);
  // Both ends are left out: a capture is silent until its device is connected, and closing can cut the recording.
  // The filter rings for up to 128 samples before that connection, the longer the louder the device is by then.
  const skipped = samples.findIndex(Boolean) + 128;
  const compared = smooth(samples, rate).subarray(skipped, -0.04 * rate);
  const energy = compared.reduce((sum, sample) => sum + sample ** 2, 0);
  let least = Infinity;
  // A capture starts on a render quantum, and each chunk lasts 7.5 of them, so any chunk starts on a half.
  for (let start = step * skipped; start + step * compared.length <= reference.length; start += 64) {
    let squares = 0;
    for (let n = 0; n < compared.length && squares < least; n++)
      squares += (compared[n] - reference[start + step * n]) ** 2;
    least = Math.min(least, squares);
  }
  expect(level(compared)).toBeGreaterThan(0.01);
  expect(Math.sqrt(least / energy)).toBeLessThan(0.01);
}

/** `run` is from `setUpRecipePage`, which chooses whose recipes these are. */
export function testMicrophoneRecipes(run) {
  test("the README's microphone example gives chunks with no gesture, where a plain context is held", async () => {
    const { held, gesture, chunks, device } = await run([], async ({ load, sleep, take, until }) => {
      const plain = new AudioContext();
      void plain.resume();
      await sleep(0.3);
      const held = plain.state;
      const chunks = [];
      console.log = (chunk) => chunks.push(chunk);
      load('/readme/microphone.js');
      await until(() => chunks.length >= 25);
      const gesture = navigator.userActivation.hasBeenActive;
      return { held, gesture, chunks: chunks.slice(), device: await take('microphone') };
    });
    expect({ held, gesture }).toEqual({ held: 'suspended', gesture: false });
    expect(new Set(chunks.map((chunk) => `${chunk.constructor.name} ${chunk.length}`))).toEqual(
      new Set(['Int16Array 320']),
    );
    expectUnbroken(fromChunks(chunks), device);
  });

  describe('a microphone to a WebSocket', () => {
    test('sends until it is stopped, and leaves no live track', async () => {
      const messages = [];
      const device = await run(
        ['microphone.js'],
        async ({ sendMicrophone, once, released, socketUrl, take }) => {
          const socket = new WebSocket(socketUrl);
          await once(socket, 'open');
          const controller = new AbortController();
          socket.onmessage = () => controller.abort();
          await sendMicrophone(socket, controller.signal);
          socket.close();
          await released();
          return take('microphone');
        },
        () => ({
          onSocket: (socket) => socket.on('message', (data) => messages.push(data) === 25 && socket.send('stop')),
        }),
      );
      expect(new Set(messages.slice(0, -1).map(({ length }) => length))).toEqual(new Set([640]));
      expectUnbroken(fromS16(messages), device);
    });

    test('leaves no live track after a stop or a close during start-up, a lost device or a dropped socket', async () => {
      const outcomes = await run(
        ['microphone.js'],
        async ({ sendMicrophone, contexts, devices, once, released, socketUrl, unplugDevice }) => {
          const socket = new WebSocket(socketUrl);
          await once(socket, 'open');
          const outcomes = [];
          let restoreDevices;
          for (const disturb of [
            (controller) => controller.abort(),
            () => contexts.at(-1).close(),
            () => once(socket, 'message').then(() => (restoreDevices = unplugDevice())),
            () => socket.send('drop'),
          ]) {
            const controller = new AbortController();
            devices.onRequest = () => disturb(controller);
            outcomes.push(await sendMicrophone(socket, controller.signal).then(() => 'resolved', String));
            restoreDevices?.();
            await released();
          }
          return outcomes;
        },
        () => ({
          onSocket: (socket) =>
            socket.on('message', (_, isBinary) => (isBinary ? socket.send('ok') : socket.terminate())),
        }),
      );
      const aborted = expect.stringMatching(/^AbortError/);
      // The released recipe listens for `ended`, and ends the capture itself.
      const lost = isReleasedText('microphone.js') ? 'resolved' : expect.stringMatching(/^NotFoundError/);
      expect(outcomes).toEqual([aborted, aborted, lost, 'Error: The socket has closed']);
    });
  });

  test('after waiting for sound the next loop goes on from the next chunk, and a meter reads the device', async () => {
    const { chunks, reading, device } = await run(
      ['wait-for-sound.js', 'levels.js', 'library.js'],
      async ({ waitForSound, createMeter, openMicrophone, sleep, take }) => {
        const context = new AudioContext();
        const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
        const microphone = await openMicrophone({ outputRate: 16000, format: 's16', context, audio });
        // The observer's own method would record the device a second time.
        const meter = createMeter(new MediaStreamAudioSourceNode(context, { mediaStream: microphone.stream }));
        const chunks = [await waitForSound(microphone)];
        await sleep(0.1);
        let reading = -100;
        for await (const chunk of microphone) {
          reading = Math.max(reading, meter());
          if (chunks.push(chunk) === 20) break;
        }
        return { chunks, reading, device: await take('microphone') };
      },
    );
    expect(Math.max(...chunks[0].map(Math.abs))).toBeGreaterThan(1000);
    expectUnbroken(fromChunks(chunks), device);
    expect(reading).toBeCloseTo(decibels(0.25 / Math.SQRT2), 0);
  });

  test('a socket that dies with chunks in flight, is refused, and reconnects loses no chunk', async () => {
    const received = [];
    const starts = [];
    function onSocket(socket, number) {
      let index;
      socket.on('message', (data, isBinary) => {
        if (!isBinary) {
          index = Number(data);
          return starts.push(index);
        }
        const at = index++;
        // The first socket confirms 15 chunks, keeps 5 more, loses the next 5, and dies.
        // The pong shows that the browser has read the confirmations, which a reset could overtake.
        if (number === 0 && at >= 20) return at === 24 && socket.once('pong', socket.terminate).ping();
        if (at === received.length) received.push(data);
        if (number > 0 || at < 15) socket.send(String(received.length));
      });
    }
    const { unconfirmed, device } = await run(
      ['reconnect.js'],
      async ({ sendAcrossDrops, released, socketUrl, take }) => {
        const controller = new AbortController();
        const sending = sendAcrossDrops(socketUrl, controller.signal);
        while (Number(await (await fetch('/count')).text()) < 100);
        controller.abort();
        const unconfirmed = await sending;
        await released();
        return { unconfirmed, device: await take('microphone') };
      },
      () => ({
        onSocket,
        refuse: (number) => number === 1,
        routes: { '/count': (response) => setTimeout(() => response.end(String(received.length)), 50) },
      }),
    );
    expect(starts).toEqual([0, 15]);
    expectUnbroken(fromS16(received), device);
    expect(fromChunks(unconfirmed)).toEqual(fromS16(received.slice(received.length - unconfirmed.length)));
  });

  describe('React, in development under StrictMode', () => {
    test('the microphone is asked for twice, one stays open across renders, and none after unmounting', async () => {
      const { mounted, errors, chunks, late, device } = await run(
        ['hooks.js'],
        async ({ useMicrophone, React, createRoot, devices, released, take, until }) => {
          const chunks = [];
          const errors = [];
          function Listener() {
            const [count, setCount] = React.useState(0);
            const error = useMicrophone((chunk) => setCount(chunks.push(chunk)));
            if (error) errors.push(String(error));
            return count;
          }
          const root = createRoot(document.body);
          root.render(React.createElement(React.StrictMode, null, React.createElement(Listener)));
          await until(() => Number(document.body.textContent) >= 25 || errors.length > 0);
          const mounted = devices.tracks.map((track) => track.readyState).sort();
          root.unmount();
          const { length } = chunks;
          await released();
          return { mounted, errors, chunks, late: chunks.length - length, device: await take('microphone') };
        },
      );
      expect({ mounted, errors, late }).toEqual({ mounted: ['ended', 'live'], errors: [], late: 0 });
      expectUnbroken(fromChunks(chunks), device);
    });

    test('one player plays once, and unmounting stops its track', async () => {
      const { states, errors, cut, audio } = await run(
        ['hooks.js'],
        async ({ usePlayer, React, createRoot, contexts, mark, released, take, until }) => {
          const errors = [];
          const tracks = [];
          function Speaker() {
            const { player, error } = usePlayer();
            if (error) errors.push(String(error));
            React.useEffect(() => {
              if (player) tracks.push(player.play(fetch('/short')), player.open());
            }, [player]);
            return null;
          }
          const root = createRoot(document.body);
          root.render(React.createElement(React.StrictMode, null, React.createElement(Speaker)));
          await until(() => tracks.length + errors.length > 0);
          mark('click');
          await tracks[0].finished;
          const audio = await take();
          const states = contexts.map(({ state }) => state);
          root.unmount();
          await released();
          return { states, errors, cut: await tracks[1].finished, audio };
        },
        () => ({ routes: { '/short': (response) => response.end(toS16(speechAt(440, 0.25, 24000))) } }),
      );
      expect({ states, errors }).toEqual({ states: ['closed', 'running'], errors: [] });
      expect(cut.complete).toBe(false);
      expect(distance(trim(audio).subarray(480, 11000), speechAt(440, 0.25, 48000).subarray(480, 11000))).toBeLessThan(
        2e-4,
      );
    });
  });
}
