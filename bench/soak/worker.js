// Writes the packets of feed.js to the live player, clear of the page's busy main thread. It posts the longest
// wait for a packet so far, which tells a machine that held up the feed from a fault in the player.
import { connectPlayer } from 'polyphase-resampler';

async function receive({ port, url }) {
  const track = (await connectPlayer(port)).open();
  const socket = new WebSocket(url);
  socket.binaryType = 'arraybuffer';
  socket.onopen = () => self.postMessage(0);
  let [lastArrival, longestWait] = [undefined, 0];
  socket.onmessage = ({ data }) => {
    const now = performance.now() / 1000;
    if (now - lastArrival > longestWait) {
      longestWait = now - lastArrival;
      self.postMessage(longestWait);
    }
    lastArrival = now;
    track.write(new Float32Array(data, 8), { timestamp: new Float64Array(data, 0, 1)[0] });
  };
  socket.onclose = ({ code }) => reportError(new Error(`The feed closed: ${code}`));
  await track.finished;
}

self.onmessage = ({ data }) => receive(data).catch(reportError);
