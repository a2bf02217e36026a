// Opens the microphone, and watches the main thread until the first chunk has come.

const BARE = `registerProcessor('bare', class extends AudioWorkletProcessor {
  process([[samples]]) { if (samples) this.port.postMessage(samples); return true; }
});`;

async function openBare() {
  const context = new AudioContext();
  const url = URL.createObjectURL(new Blob([BARE], { type: 'text/javascript' }));
  const [stream] = await Promise.all([
    navigator.mediaDevices.getUserMedia({ audio: true }),
    context.audioWorklet.addModule(url),
  ]);
  const node = new AudioWorkletNode(context, 'bare');
  context.createMediaStreamSource(stream).connect(node);
  await new Promise((resolve) => Object.assign(node.port, { onmessage: resolve }));
}

async function openWith(path) {
  const { openMicrophone } = await import(path);
  for await (const _ of await openMicrophone({ outputRate: 16000, format: 's16' })) break;
}

/** Loading the entry counts. The longest task is the longest wait between the turns of a timer. */
export async function open(path) {
  const start = performance.now();
  let [last, longest] = [start, 0];
  const note = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(note);
  await (path ? openWith(path) : openBare());
  note();
  clearInterval(timer);
  return { longest, firstChunk: last - start };
}
