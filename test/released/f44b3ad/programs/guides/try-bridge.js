// try-bridge.js
import { createBridge } from './bridge.js';

/** @type {Uint8Array[][]} */
const [toPhone, toModel] = [[], []]; // In place of each socket's `send`.
const bridge = createBridge(
  (packet) => toPhone.push(packet),
  (samples) => samples.length > 0 && toModel.push(Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength)),
);

bridge.fromPhone(Buffer.alloc(160, 0xff)); // For each packet from the caller: 8 kHz µ-law.
bridge.fromModel(Buffer.alloc(4800)); // For each chunk of a reply: 24 kHz, 16 bits.
bridge.endTurn(); // When the reply is whole.
while (toPhone.length < 5) await new Promise((resolve) => setTimeout(resolve, 20)); // 0.1 s is five packets.
bridge.interrupt(); // At a barge-in, and at a hang-up.
console.log(toPhone.length); // 5
