import { describe, expect, test } from 'vitest';
import { PcmEncoder } from '../../src/pcm/encoder.ts';
import { setUpRecipePage } from '../support/recipe-page.js';
import { testLiveRecipes } from '../support/recipes/live.js';
import { fitTone, lowestPeak, peak, roughness, tone, trim } from '../support/signals.js';
import { bytesOf } from '../support/streams.js';

const run = setUpRecipePage();
testLiveRecipes(run);

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/**
 * Packets of 20 ms of µ-law, of a tone at a level of 0.4. The three from `swellAt` rise to twice that, which concealment
 * could not invent: if the swell is heard, they were played.
 */
function payloads(count, { frequency = 400, swellAt = Infinity } = {}) {
  const swell = (x) => (x > 0 && x < 1 ? Math.sin(Math.PI * x) ** 2 : 0);
  const samples = tone(frequency, 8000, 160 * count, { amplitude: 0.4 }).map(
    (sample, n) => sample * (1 + swell((n / 160 - swellAt) / 3)),
  );
  const bytes = bytesOf(new PcmEncoder('mulaw').encode({ planes: [samples], start: 0 }, samples.length));
  return range(0, count).map((i) => bytes.subarray(160 * i, 160 * (i + 1)));
}

function expectWholeWithSwell(audio) {
  const middle = trim(audio).subarray(480, -480);
  expect(lowestPeak(middle, 120)).toBeGreaterThan(0.35);
  expect(roughness(middle, 400, 48000)).toBeLessThan(0.01);
  expect(peak(middle)).toBeGreaterThan(0.75);
}

describe('a live feed', () => {
  function send(socket, order, options) {
    const audio = payloads(Math.max(...order) + 1, options);
    for (const i of order) {
      const message = Buffer.concat([Buffer.alloc(8), audio[i]]);
      message.writeDoubleBE(56000 + 160 * i);
      socket.send(message);
    }
  }

  test('conceals a lost packet, plays those that were overtaken, and rejects if it was dropped', async () => {
    const { target, ended, error } = await run(
      ['live.js'],
      async ({ createReceiver, failure, mark, once, played, sockets, socketUrl, take, until, whileSuspended }) => {
        mark('click');
        await once(window, 'click');
        const { listen, player } = await createReceiver(new AudioContext());
        const target = player.targetLatency;
        // The feed comes all at once, and is not to be taken for a backlog.
        player.targetLatency = 0.3;
        let playing;
        await whileSuspended(player.context, () => {
          playing = listen(socketUrl);
          return until(() => sockets[0].readyState === WebSocket.CLOSED);
        });
        await playing;
        const ended = await take();
        played(0.35).then(() => mark('second sounding'));
        return { target, ended, error: String(await failure(listen(socketUrl))) };
      },
      (reached) => ({
        async onSocket(socket, number) {
          send(socket, [0, 1, 2, 4, 5, 6, 10, 8, 7, 9, 11, 12, 13, 14], { swellAt: 7 });
          if (number === 0) return socket.close(1000);
          await reached('second sounding');
          socket.terminate();
        },
      }),
    );
    // Where 'auto' starts.
    expect(target).toBe(0.06);
    expectWholeWithSwell(ended);
    expect(error).toBe('Error: The feed was dropped');
  });

  test('stops on its signal with a fade, and closes its socket', async () => {
    const audio = await run(
      ['live.js'],
      async ({ createReceiver, ScriptedClock, sockets, socketUrl, until }) => {
        const clock = new ScriptedClock(1.2);
        const controller = new AbortController();
        const { listen } = await createReceiver(clock.context);
        const playing = listen(socketUrl, controller.signal);
        await until(() => sockets[0].received === 50);
        await clock.runTo(0.05);
        controller.abort();
        await playing;
        return clock.finish();
      },
      () => ({ onSocket: (socket) => send(socket, range(0, 50)) }),
    );
    expect(trim(audio).length / 48000).toBeCloseTo(0.05, 1);
    expect(peak(trim(audio).subarray(-10))).toBeLessThan(0.05);
  });
});

describe('RTP', () => {
  /** `csrcs` and `extension` count words, and `padding` bytes. Their zeros would be full scale if they were played. */
  function rtp(payload, timestamp, { ssrc = 0xfedcba98, type = 0, csrcs = 0, extension, padding = 0 } = {}) {
    const header = Buffer.alloc(12 + 4 * csrcs + (extension === undefined ? 0 : 4 + 4 * extension));
    header[0] = 0x80 | (padding ? 0x20 : 0) | (extension === undefined ? 0 : 0x10) | csrcs;
    header[1] = type;
    header.writeUInt32BE(timestamp % 2 ** 32, 4);
    header.writeUInt32BE(ssrc, 8);
    if (extension !== undefined) header.writeUInt16BE(extension, 14 + 4 * csrcs);
    return [...header, ...payload, ...range(0, padding).map((i) => (i === padding - 1 ? padding : 0))];
  }

  /** Gives the recipe a packet for each 20 ms of a scripted clock. `times` has its `currentTime` after each. */
  const receive = (packets) =>
    run(
      ['rtp.js'],
      async ({ createRtpReceiver, ScriptedClock }) => {
        const packets = await (await fetch('/packets')).json();
        const clock = new ScriptedClock(0.02 * packets.length + 0.8);
        performance.now = () => 1000 * clock.context.currentTime;
        const receiver = await createRtpReceiver(clock.context, reportError);
        // Long enough for the packets that are overtaken.
        receiver.player.targetLatency = 0.3;
        const [accepted, times] = [[], []];
        for (const [i, bytes] of packets.entries()) {
          await clock.runTo(0.02 * i);
          accepted.push(receiver.receive(new Uint8Array(bytes).buffer));
          times.push(receiver.currentTime);
        }
        const [, audio] = await Promise.all([receiver.end(), clock.finish()]);
        return { accepted, times, audio };
      },
      () => ({ routes: { '/packets': JSON.stringify(packets) } }),
    );

  test('plays through the wrap, out of order and with every kind of header, with no dip and no jump', async () => {
    // The wrap falls inside packet 24, and the order crosses it three times. Packet 10 is lost.
    const first = 2 ** 32 - 24.5 * 160;
    const order = [...range(0, 10), ...range(11, 23), 26, 23, 24, 25, ...range(27, 70)];
    const headers = [{}, { type: 0x80 }, { csrcs: 15 }, { extension: 0 }, { padding: 1 }];
    headers.push({ csrcs: 2, extension: 3, padding: 40 });
    const audio = payloads(70, { swellAt: 23 });
    const result = await receive(order.map((i) => rtp(audio[i], first + 160 * i, headers[i % headers.length])));
    expect(result.accepted).not.toContain(false);
    expectWholeWithSwell(result.audio);
    const times = result.times.map((time) => time - first / 8000);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(times[0]).toBeCloseTo(0, 6);
    // Well past the wrap, and never ahead of what has been sent.
    expect(times.at(-1)).toBeGreaterThan(0.6);
    for (const [i, time] of times.entries()) expect(time).toBeLessThan(0.02 * (i + 2));
  });

  test('follows a change of SSRC, and leaves out stragglers, other payloads and damaged packets', async () => {
    const [low, high] = [payloads(16), payloads(25, { frequency: 1000 })];
    const old = (i, options) => rtp(low[i], 1000 + 160 * i, options);
    // Its clock is a little behind the first sender's, so on one track it would be taken for duplicates.
    const next = (i) => rtp(high[i], 1160 + 160 * i, { ssrc: 7 });
    const unwanted = [
      old(15),
      [],
      next(1).slice(0, 11),
      [0x40, ...next(1).slice(1)],
      rtp(low[0], 0, { ssrc: 8, type: 101 }),
      rtp(low[0], 0, { ssrc: 8, type: 200 }),
      rtp([], 0, { ssrc: 8, padding: 4 }),
      rtp([], 0, { ssrc: 8, csrcs: 3 }).slice(0, 20),
      rtp([], 0, { ssrc: 8, extension: 0 }).slice(0, 14),
      rtp([], 0, { ssrc: 8, extension: 9 }).slice(0, 30),
      [...rtp([], 0, { ssrc: 8, padding: 4 }).slice(0, -1), 255],
    ];
    const packets = [...range(0, 15).map((i) => old(i)), next(0), ...unwanted, ...range(1, 25).map(next)];
    const { accepted, times, audio } = await receive(packets);
    expect(accepted).toEqual(packets.map((packet) => !unwanted.includes(packet)));
    expect(times[15]).toBeCloseTo(1160 / 8000, 6);
    const heard = trim(audio);
    const secondsOf = (frequency) =>
      range(0, Math.floor(heard.length / 480)).filter(
        (i) => fitTone(heard, frequency, 48000, 480 * i, 480 * (i + 1)).gain > 0.3,
      ).length / 100;
    expect(secondsOf(400)).toBeGreaterThan(0.25);
    expect(secondsOf(1000)).toBeGreaterThan(0.45);
    expect(peak(heard)).toBeLessThan(0.5);
  });
});
