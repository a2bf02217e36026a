import { connectPlayer } from 'polyphase-resampler';

// Plays one endless source as a track and pipes another behind it, and reports how both end.
self.onmessage = async ({ data: port }) => {
  const player = await connectPlayer(port);
  let cancelled = false;
  const endless = () =>
    new ReadableStream({
      pull: (controller) => controller.enqueue(new Float32Array(2400).fill(0.25)),
      cancel() {
        cancelled = true;
      },
    });
  const track = player.play(endless());
  const piped = await endless()
    .pipeTo(player.writable)
    .catch(({ name }) => name);
  const { complete } = await track.finished;
  self.postMessage({ complete, cancelled, piped, paused: player.paused, prebuffer: player.prebuffer });
};
