// Makes each change that gives the audio thread new work, between marks that a trace can find.
import { createCaptureNode, createPlayerNode, createRoundTripNode } from 'polyphase-resampler';

/** Long enough for a crossfade to end, so that the new filter's first quanta are counted. */
const SETTLE_MS = 150;

export async function run() {
  const context = new AudioContext({ sampleRate: 48000 });
  const tone = new OscillatorNode(context);
  tone.start();
  await context.resume();
  const step = async (name, change) => {
    performance.mark(name);
    const result = await change();
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    return result;
  };
  const feed = async (creating) => {
    const node = await creating;
    if (node.write) node.write(new Float32Array(24000).fill(0.1));
    else tone.connect(node);
    node.connect(context.destination);
    return node;
  };

  const capture = await step('The first node: a capture at 16 kHz', () =>
    feed(createCaptureNode(context, { outputRate: 16000, format: 's16' })),
  );
  await step('No change, for comparison', () => {});
  const player = await step('A player at 22.05 kHz', () => feed(createPlayerNode(context, { inputRate: 22050 })));
  await step("The player's `setFilter` to `best`", () => player.setFilter({ quality: 'best' }));
  await step("The player's `setInputRate(11025)`", async () => {
    player.interrupt();
    await player.setInputRate(11025);
    await feed(player);
  });
  player.dispose();
  await step("The capture's `setFilter` to `best` by FFT", () =>
    capture.setFilter({ quality: 'best', maxLatency: 0.04 }),
  );
  const live = await step('A live player at 24 kHz', () =>
    feed(createPlayerNode(context, { inputRate: 24000, mode: 'live' })),
  );
  live.dispose();
  const roundTrip = await step('A round trip by way of 44.1 kHz', () =>
    feed(createRoundTripNode(context, { rate: 44100 })),
  );
  await step("The round trip's `setFilter` to `best`", () => roundTrip.setFilter({ quality: 'best' }));
  performance.mark('end');
  await context.close();
}
