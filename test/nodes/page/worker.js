import { connectCapture, connectPlayer } from 'polyphase-resampler';
import { samplesOf } from '../../support/page/bench.js';

// Sends what a capture hears to a player, as it comes; or reports how a call on a player ends.
self.onmessage = async ({ data }) => {
  const player = await connectPlayer(data.player);
  const capture = data.capture && (await connectCapture(data.capture));
  try {
    // The default track is shared, so this one must have ended before the page starts its own.
    if (!capture) player.write(new Float32Array(10 * player.inputRate));
    const ending = capture ? undefined : player.end();
    if (ending) await player.sync();
    self.postMessage('ready');
    const [heard, copy] = capture ? capture.readable.tee() : [];
    const samples = copy && samplesOf({ [Symbol.asyncIterator]: () => iterate(copy) });
    await (heard ? heard.pipeTo(player.writable) : ending);
    self.postMessage({ samples: await samples, underruns: player.underruns, played: player.playedFrames });
  } catch (error) {
    self.postMessage({ failed: error.name });
  }
};

function iterate(stream) {
  const reader = stream.getReader();
  return { next: () => reader.read() };
}
