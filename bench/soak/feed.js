// The soak's live sender: a tone over a WebSocket on loopback, with a wrong clock, jitter and stalls.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';
import { random, tone } from '../../test/support/signals.js';
import { AMPLITUDE, FREQUENCY, RATE } from './tone.js';

/** 20 ms. A message is a float64 timestamp in seconds, and then this many float32 samples. */
const PACKET_FRAMES = 480;
/** The sender's clock runs fast by this fraction, which left alone would add 0.54 s to the queue in 30 minutes. */
const CLOCK_ERROR = 300e-6;
/** Each packet is late by up to this many seconds, but never overtakes another. */
const JITTER = 0.04;
/** The sender's clock at the first packet. */
const FIRST_TIMESTAMP = 5000;

/** Every 5 to 15 s the link stalls for `stall` seconds, and then delivers all that it held. `stalls` counts them. */
export async function startFeed(stall) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const feed = {
    url: `ws://127.0.0.1:${server.address().port}`,
    stalls: 0,
    close() {
      for (const socket of server.clients) socket.terminate();
      server.close();
    },
  };
  const second = tone(FREQUENCY, RATE, RATE, { amplitude: AMPLITUDE });

  async function sendPackets(socket) {
    const next = random(1);
    const start = performance.now();
    let nextStall = 5 + 10 * next();
    for (let frame = 0; socket.readyState === socket.OPEN; frame += PACKET_FRAMES) {
      let due = frame / RATE / (1 + CLOCK_ERROR) + JITTER * next();
      if (due >= nextStall) {
        due += stall;
        nextStall = due + 5 + 10 * next();
        feed.stalls++;
      }
      const wait = start + 1000 * due - performance.now();
      if (wait > 0) await sleep(wait, undefined, { ref: false });
      const packet = new ArrayBuffer(8 + 4 * PACKET_FRAMES);
      new Float64Array(packet, 0, 1)[0] = FIRST_TIMESTAMP + frame / RATE;
      new Float32Array(packet, 8).set(second.subarray(frame % RATE, (frame % RATE) + PACKET_FRAMES));
      socket.send(packet);
    }
  }
  server.on('connection', (socket) => void sendPackets(socket));
  return feed;
}
