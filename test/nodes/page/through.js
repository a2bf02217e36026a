import { samplesOf } from '../../support/page/bench.js';
import { tone } from '../../support/signals.js';

/** Each node, offline, from one full-scale tone to what comes out. */
export const THROUGH = {
  async capture(bench, options, frequency) {
    const context = bench.offline(11025, 44100);
    const node = await bench.createCaptureNode(context, { outputRate: 16000, ...options });
    bench.source(context, [tone(frequency, 44100, 11025)]).connect(node);
    await bench.render(context);
    await node.end();
    return { node, rate: 16000, samples: await samplesOf(node) };
  },
  async player(bench, options, frequency) {
    const context = bench.offline(11025, 44100);
    const node = await bench.createPlayerNode(context, { inputRate: 16000, ...options });
    node.connect(context.destination);
    node.write(tone(frequency, 16000, 8000));
    await node.sync();
    return { node, rate: 44100, samples: (await bench.render(context))[0] };
  },
  async 'round trip'(bench, options, frequency) {
    const context = bench.offline(11025, 44100);
    const node = await bench.createRoundTripNode(context, { rate: 16000, ...options });
    bench
      .source(context, [tone(frequency, 44100, 11025)])
      .connect(node)
      .connect(context.destination);
    return { node, rate: 44100, samples: (await bench.render(context))[0].subarray(Math.round(node.latency * 44100)) };
  },
};
