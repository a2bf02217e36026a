// Run by server-memory.test.js in a process of its own, with --expose-gc and the name of a case. Prints what it measures.
import { setImmediate as nextTask } from 'node:timers/promises';
import { PcmResampler } from 'polyphase-resampler';
import { heldBytes } from './held-bytes.js';
import { random } from './signals.js';

const memories = [];
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, parameters) {
    const memory = new Memory(...parameters);
    memories.push(new WeakRef(memory.buffer));
    return memory;
  },
});

/** Megabytes of heap, arrays and WebAssembly memory, once finalizers have run. */
async function held() {
  for (let i = 0; i < 3; i++) {
    await nextTask();
    heldBytes();
  }
  return memories.reduce((sum, memory) => sum + (memory.deref()?.byteLength ?? 0), heldBytes()) / 1e6;
}

const PACKET = Int16Array.from({ length: 480 }, (_, n) => 9000 * Math.sin(n));
const RATES = [8000, 16000, 24000];

function startCall(number) {
  const call = new PcmResampler({ inputRate: RATES[number % 3], outputRate: 48000, format: 's16', quality: 'fast' });
  call.process(PACKET);
  return call;
}

/** Whether a call's memory has been left alone by all those that came after it. */
const isIntact = (call, number) => String(call.process(PACKET)) === String(startCall(number).process(PACKET));

const CASES = {
  async survivors() {
    const kept = [];
    for (let round = 0; round < 40; round++) {
      kept.push(startCall(round));
      for (let i = 0; i < 500; i++) startCall(i);
      await held();
    }
    return { held: await held(), intact: kept.every(isIntact) };
  },

  /** Calls end in a random order, and collection is left to the engine. */
  async churn(count) {
    const next = random(3);
    const alive = Array.from({ length: 100 }, (_, number) => ({ number, call: startCall(number) }));
    const readings = [];
    for (let number = 1; number <= count; number++) {
      alive[Math.floor(100 * next() ** 3)] = { number, call: startCall(number) };
      if (number % 20 === 0) await nextTask();
      if (number % (count / 10) === 0) readings.push(await held());
    }
    return { readings, intact: alive.every(({ call, number }) => isIntact(call, number)) };
  },

  async largeChunk() {
    const call = startCall(0);
    const before = await held();
    call.process(new Int16Array(2 ** 21));
    call.process(PACKET);
    return { grown: (await held()) - before, clips: call.clips };
  },
};

console.log(JSON.stringify(await CASES[process.argv[2]](Number(process.argv[3]))));
