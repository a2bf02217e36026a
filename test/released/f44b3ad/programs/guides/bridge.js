// bridge.js
import { PcmResampler } from 'polyphase-resampler';

/** 20 ms of G.711, in bytes. */
const PACKET = 160;

/**
 * @param {(packet: Uint8Array) => void} toPhone
 * @param {(samples: Int16Array) => void} toModel
 */
export function createBridge(toPhone, toModel) {
  const heard = new PcmResampler({
    inputRate: 8000,
    minInputRate: 8000,
    inputFormat: 'mulaw',
    outputRate: 16000,
    outputFormat: 's16',
  });
  const spoken = new PcmResampler({
    inputRate: 24000,
    inputFormat: 's16',
    outputRate: 8000,
    outputFormat: 'mulaw',
    chunkFrames: PACKET,
  });

  /** @type {(Uint8Array | 'end of turn')[]} */
  const queue = [];
  /** When the next packet is to go, in milliseconds. */
  let due = 0;
  let sentOfTurn = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  function sendDue() {
    clearTimeout(timer);
    while (queue.length > 0 && due <= performance.now()) {
      const [next] = queue.splice(0, 1);
      if (next === 'end of turn') {
        sentOfTurn = 0;
      } else {
        due += 20;
        sentOfTurn++;
        toPhone(next);
      }
    }
    if (queue.length > 0) timer = setTimeout(sendDue, due - performance.now());
  }

  /** @param {Uint8Array} bytes @param {boolean} endsTurn */
  function send(bytes, endsTurn) {
    if (queue.length === 0) due = Math.max(due, performance.now());
    for (let at = 0; at < bytes.length; at += PACKET) {
      // A turn's last packet is filled out with silence, which in µ-law is 0xff.
      const packet = new Uint8Array(PACKET).fill(0xff);
      packet.set(bytes.subarray(at, at + PACKET));
      queue.push(packet);
    }
    if (endsTurn) queue.push('end of turn');
    sendDue();
  }

  return {
    /** @param {Uint8Array} packet */
    fromPhone: (packet) => toModel(heard.process(packet)),
    /** @param {Uint8Array} chunk */
    fromModel: (chunk) => send(spoken.process(chunk), false),
    endTurn: () => send(spoken.flush(), true),
    /** The caller has spoken over the model. Returns the seconds that were sent of the turn, or 0 between turns. */
    interrupt() {
      const seconds = sentOfTurn / 50;
      clearTimeout(timer);
      spoken.reset();
      queue.length = 0;
      sentOfTurn = 0;
      return seconds;
    },
  };
}
