// rtp.js
import { createPlayerNode } from 'polyphase-resampler';

// PCMU. For PCMA they are 8, 8000 and 'alaw'; for mono L16, what the SDP says and 's16be'.
const PAYLOAD_TYPE = 0;
const RATE = 8000;
const FORMAT = 'mulaw';

/** Reads the header of RFC 3550. Returns undefined if this is not a whole RTP packet. @param {ArrayBuffer} data */
function parseRtp(data) {
  const view = new DataView(data);
  const size = data.byteLength;
  if (size < 12 || view.getUint8(0) >> 6 !== 2) return undefined;
  const flags = view.getUint8(0);
  let start = 12 + 4 * (flags & 0x0f); // Past the CSRCs.
  if (flags & 0x10) {
    if (start + 4 > size) return undefined;
    start += 4 + 4 * view.getUint16(start + 2); // Past the extension.
  }
  const end = flags & 0x20 ? size - view.getUint8(size - 1) : size; // The last byte of padding counts it.
  if (end < start) return undefined;
  return {
    type: view.getUint8(1) & 0x7f,
    timestamp: view.getUint32(4),
    ssrc: view.getUint32(8),
    payload: data.slice(start, end),
  };
}

/** Plays one sender at a time. @param {AudioContext} context @param {(error: Error) => void} onError */
export async function createRtpReceiver(context, onError) {
  const player = await createPlayerNode(context, {
    inputRate: RATE,
    format: FORMAT,
    mode: 'live',
    targetLatency: 'auto',
    conceal: true,
  });
  player.connect(context.destination);
  /** @type {{ ssrc: number, ticks: number, track: import('polyphase-resampler').WritableTrack } | undefined} */
  let sender;
  let previous = { ssrc: -1, ignoredUntil: 0 };

  return {
    player,
    /** The RTP timestamp of what is playing, unwrapped and in seconds. */
    get currentTime() {
      return sender?.track.currentTime;
    },
    /** Returns false for what it leaves out: RTCP, other payload types, and damaged packets. @param {ArrayBuffer} data */
    receive(data) {
      const packet = parseRtp(data);
      if (packet?.type !== PAYLOAD_TYPE || packet.payload.byteLength === 0) return false;
      if (packet.ssrc !== sender?.ssrc) {
        // Another SSRC has another clock, so it gets its own track. The last one's stragglers must not switch back.
        if (packet.ssrc === previous.ssrc && performance.now() < previous.ignoredUntil) return false;
        if (sender) previous = { ssrc: sender.ssrc, ignoredUntil: performance.now() + 500 };
        sender?.track.end();
        sender = { ssrc: packet.ssrc, ticks: packet.timestamp, track: player.open() };
        sender.track.finished.catch(onError);
      }
      // `| 0` gives the difference as a signed 32-bit number: the short way round, forward or back, across a wrap.
      sender.ticks += (packet.timestamp - sender.ticks) | 0;
      sender.track.write(packet.payload, { timestamp: sender.ticks / RATE });
      return true;
    },
    /** Plays what is left, and resolves when that is over. A later packet starts a new track. */
    async end() {
      const track = sender?.track;
      sender = undefined;
      track?.end();
      await track?.finished;
    },
  };
}
