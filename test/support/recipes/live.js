import { describe, expect, test } from 'vitest';
import { PcmEncoder } from '../../../src/pcm/encoder.ts';
import { fitTone, peak, tone, trim } from '../signals.js';
import { bytesOf } from '../streams.js';

function mulaw(seconds) {
  const samples = tone(400, 8000, Math.round(seconds * 8000), { amplitude: 0.5, phase: 1 });
  return bytesOf(new PcmEncoder('mulaw').encode({ planes: [samples], start: 0 }, samples.length));
}

/** `run` is from `setUpRecipePage`, which chooses whose recipes these are. */
export function testLiveRecipes(run) {
  describe('push-to-talk radio', () => {
    test('plays each burst whole with faded edges, and sends only while pressed', async () => {
      const sent = [];
      const { first, both, asked } = await run(
        ['radio.js'],
        async ({ joinChannel, contexts, mark, once, pass, played, released, socketUrl, take, until }) => {
          const socket = new WebSocket(socketUrl);
          await once(socket, 'open');
          const controller = new AbortController();
          // The button is down from the 11th chunk to the 20th.
          let asked = 0;
          const joined = joinChannel(socket, () => ++asked > 10 && asked <= 20, controller.signal);
          await until(() => asked > 0);
          mark('joined');
          await played(0.15);
          await pass(contexts[0], 0.2);
          const first = await take();
          mark('heard');
          await played(0.2);
          await pass(contexts[0], 0.2);
          const both = await take();
          controller.abort();
          await joined;
          await released();
          socket.close();
          return { first, both, asked };
        },
        (reached) => ({
          async onSocket(socket) {
            socket.on('message', (message) => sent.push(message));
            await reached('joined');
            socket.send(mulaw(0.16));
            await reached('heard');
            socket.send(mulaw(0.06));
          },
        }),
      );
      expect(asked).toBeGreaterThan(20);
      expect(sent.map(({ length }) => length)).toEqual(Array(10).fill(160));
      expect(new Set(Buffer.concat(sent)).size).toBeGreaterThan(50);
      for (const [burst, seconds] of [
        [trim(first), 0.16],
        [trim(both.subarray(first.length)), 0.06],
      ]) {
        expect(Math.abs(burst.length / 48000 - seconds)).toBeLessThan(0.002);
        expect(fitTone(burst.subarray(480, -480), 400, 48000).gain).toBeCloseTo(0.5, 1);
        expect(Math.max(peak(burst.subarray(0, 10)), peak(burst.subarray(-10)))).toBeLessThan(0.05);
      }
    });

    test('rejects when the socket closes, and lets the microphone go', async () => {
      const error = await run(
        ['radio.js'],
        async ({ joinChannel, failure, once, released, socketUrl }) => {
          const socket = new WebSocket(socketUrl);
          await once(socket, 'open');
          const error = await failure(joinChannel(socket, () => true, new AbortController().signal));
          await released();
          return String(error);
        },
        () => ({ onSocket: (socket) => socket.once('message', () => socket.close(1000)) }),
      );
      expect(error).toBe('Error: The socket has closed');
    });
  });
}
