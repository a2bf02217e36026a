// synthesiser.js
import { connectPlayer } from 'polyphase-resampler';

async function* synthesise() {
  for (let start = 0; start < 22050; start += 2205) {
    yield new Float32Array(2205).map((_, n) => 0.25 * Math.sin((2 * Math.PI * 440 * (start + n)) / 22050));
  }
}

self.onmessage = ({ data: port }) =>
  connectPlayer(port)
    .then((player) => player.play(synthesise()).finished)
    .then((result) => self.postMessage(result), reportError);
