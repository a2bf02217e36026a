import { connectCapture, connectPlayer } from 'polyphase-resampler';

// Reads a capture and leaves a track open on a player. At its second message, it closes both ports.
self.onmessage = async ({ data: ports }) => {
  const [player] = await Promise.all([connectPlayer(ports[0]), connectCapture(ports[1])]);
  player.open().write(new Float32Array(800));
  await player.sync();
  self.onmessage = () => {
    for (const port of ports) port.close();
  };
  self.postMessage('ready');
};
