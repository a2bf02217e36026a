// A sender that is paced by a wall clock, and a sound device that renders in callbacks, both simulated.
import { createPlayerNode } from 'polyphase-resampler';
import { deliver, FakeContext, settled } from './fake-audio.js';
import { random } from './signals.js';

const LEVEL = 0.5;
/** Lower than the ringing of any preset after a step to `LEVEL`. */
const DIP_THRESHOLD = 0.25;

export const WRITE_TARGETS = {
  'player.write': (player) => player,
  'player.open': (player) => player.open(),
  'player.track': (player) => player.track('reply'),
};

/**
 * Sends a constant level in chunks, and finds the underruns in the output alone.
 *
 * Each chunk is sent as `pieceCount` writes, `slowdown` times later than in real time, and up to `jitterSeconds` late.
 * Resolves to the seconds from the first write to the first sound, and the time of each dip before the last chunk.
 */
export async function simulateSender({
  options,
  target = 'player.write',
  chunkSeconds,
  chunkCount,
  pieceCount = 1,
  jitterSeconds = 0,
  slowdown = 1,
  callbackSeconds = 0.01,
  outputRate = 48000,
  seed = 1,
}) {
  const context = new FakeContext({ sampleRate: outputRate });
  const player = await settled(createPlayerNode(context, { format: 'f32', ...options }));
  const track = WRITE_TARGETS[target](player);
  const nextRandom = random(seed);
  const firstSendTime = 0.1 + callbackSeconds * nextRandom();
  const getSendTime = (index) => firstSendTime + index * chunkSeconds * slowdown + jitterSeconds * nextRandom();
  const getFrameIndex = (index) => Math.round(index * chunkSeconds * options.inputRate);

  function sendChunk(index) {
    const { buffer } = new Float32Array(getFrameIndex(index + 1) - getFrameIndex(index)).fill(LEVEL);
    const getByteOffset = (piece) => Math.round((piece * buffer.byteLength) / pieceCount);
    for (let piece = 0; piece < pieceCount; piece++)
      track.write(buffer.slice(getByteOffset(piece), getByteOffset(piece + 1)));
  }

  const dipTimes = [];
  let [sentCount, sendTime, wasAudible] = [0, getSendTime(0), false];
  let firstWriteTime;
  let firstSoundTime;
  for (let wallTime = 0; sentCount < chunkCount; wallTime += callbackSeconds) {
    for (; sentCount < chunkCount && sendTime <= wallTime; sendTime = getSendTime(++sentCount)) {
      firstWriteTime ??= context.currentTime;
      sendChunk(sentCount);
    }
    deliver();
    const firstFrame = context.frame;
    while (context.currentTime < wallTime + callbackSeconds - 1e-9) context.render();
    const [output] = player.take();
    for (let index = 0; index < output.length; index++) {
      const isAudible = output[index] > DIP_THRESHOLD;
      if (isAudible) firstSoundTime ??= (firstFrame + index) / outputRate;
      else if (wasAudible) dipTimes.push((firstFrame + index) / outputRate);
      wasAudible = isAudible;
    }
  }
  const { underruns } = await settled(player.sync().then(() => player));
  player.dispose();
  deliver();
  return { startDelay: firstSoundTime - firstWriteTime, dipTimes, underruns };
}
