// from-worker.js
import { createPlayerNode } from 'polyphase-resampler';

/** Resolves to `{ complete, playedFrames }`. @param {AudioContext} context */
export async function playFromWorker(context) {
  const player = await createPlayerNode(context, { inputRate: 22050, prebuffer: 0.1 });
  player.connect(context.destination);
  const worker = new Worker(new URL('./synthesiser.js', import.meta.url), { type: 'module' });
  const port = player.createPort();
  worker.postMessage(port, [port]);
  try {
    return await new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message ?? 'The Worker did not load'));
    });
  } finally {
    worker.terminate();
    player.dispose();
  }
}
