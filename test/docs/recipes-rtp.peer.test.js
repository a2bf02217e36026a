// The RTP recipe, fed by FFmpeg over UDP on loopback, through a WebSocket that relays each packet as it is.
import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { setUpRecipePage } from '../support/recipe-page.js';
import { fitTone, lowestPeak, roughness, trim } from '../support/signals.js';

const SECONDS = 2;
const run = setUpRecipePage();

test("FFmpeg's RTP plays whole, and its RTCP is left out", async () => {
  const udp = createSocket('udp4').bind(0, '127.0.0.1');
  await once(udp, 'listening');
  onTestFinished(() => void udp.close());
  const { port } = udp.address();
  const source = `aevalsrc=0.5*sin(2*PI*400*t):s=8000:n=160:d=${SECONDS}`;
  // RTCP goes to the same port, and its BYE ends the feed.
  const output = `rtp://127.0.0.1:${port}?rtcpport=${port}&localaddr=127.0.0.1`;
  const flags = `-v error -nostdin -re -f lavfi -i ${source} -c:a pcm_mulaw -f rtp -rtpflags send_bye ${output}`;
  const packets = [];
  const isRtcp = (packet) => packet[1] === 200;
  const isBye = (packet) => isRtcp(packet) && packet[29] === 203;
  let sending;

  const { accepted, first, last, audio } = await run(
    ['rtp.js'],
    async ({ createRtpReceiver, ScriptedClock, once, socketUrl }) => {
      const socket = Object.assign(new WebSocket(socketUrl), { binaryType: 'arraybuffer' });
      const messages = [];
      socket.onmessage = ({ data }) => messages.push(data);
      await once(socket, 'close');
      // They are played at their own pace, so that a busy machine is not taken for a bad link.
      const clock = new ScriptedClock(0.02 * messages.length + 0.5);
      const receiver = await createRtpReceiver(clock.context, reportError);
      const accepted = [];
      let first;
      for (const data of messages) {
        await clock.runTo(0.02 * accepted.filter(Boolean).length);
        accepted.push(receiver.receive(data));
        first ??= receiver.currentTime;
      }
      const last = receiver.currentTime;
      const [, audio] = await Promise.all([receiver.end(), clock.finish()]);
      return { accepted, first, last, audio };
    },
    () => ({
      onSocket(socket) {
        udp.on('message', (packet) => {
          packets.push(packet);
          socket.send(packet);
          if (isBye(packet)) socket.close(1000);
        });
        sending = promisify(execFile)('ffmpeg', flags.split(' '), { timeout: 30_000 });
        sending.catch(() => socket.close(1011));
      },
    }),
  );
  await sending;

  const media = packets.filter((packet) => !isRtcp(packet));
  expect(media).toHaveLength(50 * SECONDS);
  expect(accepted).toEqual(packets.map((packet) => !isRtcp(packet)));
  expect(first).toBeCloseTo(media[0].readUInt32BE(4) / 8000, 6);
  expect(last - first).toBeGreaterThan(0.5);
  expect(last - first).toBeLessThan(SECONDS);
  const heard = trim(audio).subarray(480, -480);
  // Splices may shed or gain a little delay.
  expect(Math.abs(heard.length / 48000 / SECONDS - 1)).toBeLessThan(0.15);
  expect(fitTone(heard, 400, 48000, 0, 4800).gain).toBeCloseTo(0.5, 1);
  expect(lowestPeak(heard, 120)).toBeGreaterThan(0.45);
  expect(roughness(heard, 400, 48000)).toBeLessThan(0.01);
});
