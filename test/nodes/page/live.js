import { expect } from 'chai';
import { once, sleep, until } from '../../support/page/bench.js';
import { lowestPeak, peak, roughness, tone, trim } from '../../support/signals.js';

/** Writes 30 s to a suspended player, and resumes. WebKitGTK's clock can then stop for good, with any graph, so that is tried again. */
async function resumeWithBacklog(bench, tries = 4) {
  const context = await bench.live();
  const player = await bench.createPlayerNode(context, { inputRate: 8000, mode: 'live', maxDrift: 0.03 });
  const take = await bench.record(player);
  await context.suspend();
  for (let i = 0; i < 1500; i++) player.write(new Float32Array(160).fill(i < 1490 ? -0.5 : 0.5));
  await Promise.race([player.sync(), sleep(2)]);
  expect(player.bufferedTime).to.be.below(2.3);
  await context.resume();
  const from = context.currentTime;
  await sleep(0.3);
  if (context.currentTime > from + 0.05 || tries === 1) return { player, take };
  return resumeWithBacklog(bench, tries - 1);
}

export const live = {
  async 'plays a short burst with no end(), whole and with faded edges'(bench) {
    const player = await bench.createPlayerNode(await bench.live(), { inputRate: 8000, mode: 'live' });
    const take = await bench.record(player);
    player.targetLatency = 0.2;
    const track = player.open();
    await player.context.suspend();
    track.write(tone(400, 8000, 480, { phase: 1 }), { timestamp: 7 });
    track.write(tone(400, 8000, 480, { phase: 1 }), { timestamp: 7.1 });
    await player.sync();
    await Promise.all([once(player, 'underrun'), player.context.resume()]);
    const heard = await take();
    expect([trim(heard).length, player.bufferedTime]).to.eql([7680, 0]);
    expect(track.currentTime).to.be.closeTo(7.16, 1e-9);
    expect(roughness(heard, 400, 48000)).to.be.below(0.003);
  },

  async 'with conceal, fills a lost packet and plays a reordered one'(bench) {
    const options = { inputRate: 8000, mode: 'live', targetLatency: 0.2, conceal: true };
    const player = await bench.createPlayerNode(await bench.live(), options);
    const take = await bench.record(player);
    // Packet 6 swells to twice the level, which concealment could not invent.
    const swell = (n) => (n >= 960 && n < 1120 ? Math.sin((Math.PI * n) / 160) ** 2 : 0);
    const sent = tone(400, 8000, 1600, { amplitude: 0.4 }).map((sample, n) => sample * (1 + swell(n)));
    const track = player.open();
    await player.context.suspend();
    for (const i of [0, 1, 2, 4, 5, 7, 6, 8, 9]) track.write(sent.slice(160 * i, 160 * (i + 1)), { timestamp: i / 50 });
    track.end();
    await player.sync();
    await Promise.all([track.finished, player.context.resume()]);
    const heard = trim(await take());
    expect([player.droppedFrames, player.underruns]).to.eql([0, 0]);
    expect(track.currentTime).to.be.closeTo(0.2, 1e-9);
    expect(lowestPeak(heard.subarray(480, -480), 120)).to.be.above(0.35);
    expect(peak(heard)).to.be.closeTo(0.8, 0.02);
    expect(roughness(heard.subarray(0, -480), 400, 48000)).to.be.below(0.003);
  },

  async 'keeps a small queue while suspended, and goes on from the present'(bench) {
    const { player, take } = await resumeWithBacklog(bench);
    await until(() => player.bufferedTime === 0);
    const heard = trim(await take());
    // The initial target of 'auto', which a suspension does not raise.
    expect(heard.length).to.be.closeTo(0.06 * 48000, 100);
    expect(Math.min(...heard)).to.be.above(-0.01);
  },
};
