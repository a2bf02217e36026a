// The live recipes that keep time with a display, each judged by what reached the speakers.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fitTone, lowestPeak, peak, roughness, trim } from '../signals.js';

/** A tone's frequency at 48 kHz, by its rising zero crossings. */
function frequencyOf(audio) {
  const crossings = [];
  for (let n = 1; n < audio.length; n++) {
    if (audio[n - 1] < 0 && audio[n] >= 0) crossings.push(n - audio[n] / (audio[n] - audio[n - 1]));
  }
  return (48000 * (crossings.length - 1)) / (crossings.at(-1) - crossings[0]);
}

/** `run` is from `setUpRecipePage`, which chooses whose recipes these are. */
export function testDisplayRecipes(run) {
  describe('an emulator', () => {
    test('on a 59 Hz display plays with no gap, lower by as much as the display is slow', async () => {
      const audio = await run(['emulator.js'], async ({ createEmulatorHost, ScriptedClock }) => {
        const clock = new ScriptedClock(3.8);
        const host = await createEmulatorHost(clock.context);
        const controller = new AbortController();
        let refresh = 0;
        window.requestAnimationFrame = async (callback) => {
          await clock.runTo(refresh / 59);
          if (refresh > 3.6 * 59) controller.abort();
          callback((1000 * refresh++) / 59);
        };
        let sample = 0;
        const runFrame = () => new Float32Array(735).map(() => 0.5 * Math.sin((2 * Math.PI * sample++) / 100));
        await host.run(runFrame, controller.signal);
        return clock.finish();
      });
      expect(trim(audio).length).toBeGreaterThan(3.5 * 48000);
      const sound = trim(audio).subarray(960, -960);
      expect(lowestPeak(sound, 120)).toBeGreaterThan(0.49);
      // A step in the trim across its whole range would give 1.8e-3, and one lost sample 0.03.
      expect(roughness(sound, 441, 48000)).toBeLessThan(2e-3);
      expect(Math.abs(frequencyOf(sound.subarray(-48000)) / 441 - 59 / 60)).toBeLessThan(0.006);
      expect(peak(trim(audio).subarray(-10))).toBeLessThan(0.05);
    });

    test("sounds by the browser's own animation frames, and locks to a display only near 60 Hz or a multiple", async () => {
      const { audio, framesPerSecond } = await run(
        ['emulator.js'],
        async ({ createEmulatorHost, mark, played, take, until }) => {
          const host = await createEmulatorHost(new AudioContext());
          let sample = 0;
          const runFrame = () => new Float32Array(735).map(() => 0.5 * Math.sin((2 * Math.PI * sample++) / 100));
          const controller = new AbortController();
          const running = host.run(runFrame, controller.signal);
          // The context is held until the click, so what is judged is all there by then.
          await until(() => sample >= 4 * 735);
          mark('click');
          await played(0.5);
          controller.abort();
          await running;
          const audio = await take();

          // Ten seconds of each display, with no waiting.
          const framesPerSecond = {};
          for (const hertz of [30, 50, 59, 61, 75, 118, 144, 165]) {
            const controller = new AbortController();
            let [refresh, frames] = [0, 0];
            window.requestAnimationFrame = (callback) => {
              if (refresh === 10 * hertz) controller.abort();
              callback((1000 * refresh++) / hertz);
            };
            const countFrame = () => {
              frames++;
              return new Float32Array(1);
            };
            await host.run(countFrame, controller.signal);
            framesPerSecond[hertz] = frames / 10;
          }
          return { audio, framesPerSecond };
        },
      );
      expect(fitTone(trim(audio).subarray(960, 1440), 441, 48000).gain).toBeCloseTo(0.5, 1);
      expect(framesPerSecond).toMatchObject({ 59: 59, 61: 61, 118: 59 });
      for (const hertz of [30, 50, 75, 144, 165]) expect(Math.abs(framesPerSecond[hertz] - 60)).toBeLessThan(0.6);
    });
  });

  describe('WebCodecs', () => {
    test('lost Opus packets leave a gap of their length, and each picture is drawn as its sound is heard', async () => {
      const { audio, drawn, errors } = await run(
        ['viewer.js', 'broadcast.js'],
        async ({ createViewer, encodeBroadcast, ScriptedClock, until }) => {
          const chunks = await encodeBroadcast();
          const clock = new ScriptedClock(2.1);
          const context = Object.assign(clock.context, { outputLatency: 0.08 });
          const screen = new OffscreenCanvas(16, 16).getContext('2d', { willReadFrequently: true });
          const [drawn, errors] = [[], []];
          const drawImage = screen.drawImage.bind(screen);
          screen.drawImage = (...parameters) => {
            drawImage(...parameters);
            const heard = context.currentTime - context.outputLatency;
            drawn.push({ heard, grey: screen.getImageData(8, 8, 1, 1).data[1] });
          };
          // The clock waits for the decoders, and the recipe's timer keeps the clock's time.
          let decoding = 0;
          for (const name of ['AudioDecoder', 'VideoDecoder']) {
            const Decoder = window[name];
            window[name] = class extends Decoder {
              constructor({ output, error }) {
                const count = (data) => {
                  decoding--;
                  output(data);
                };
                super({ output: count, error });
              }

              decode(chunk) {
                decoding++;
                super.decode(chunk);
              }
            };
          }
          let timer;
          window.setInterval = (tick, milliseconds) => {
            timer = { tick, seconds: milliseconds / 1000 };
          };
          const viewer = await createViewer(context, screen, (error) => errors.push(String(error)));
          const isLost = ({ time, chunk }) => chunk instanceof EncodedAudioChunk && time > 0.59 && time < 0.69;
          const coming = chunks.filter((each) => !isLost(each));
          for (let now = 0; now < 2; now += timer.seconds) {
            await clock.runTo(now);
            while (coming[0]?.time <= now) viewer.receive(coming.shift().chunk);
            timer.tick();
            await until(() => decoding === 0 || errors.length > 0);
          }
          const audio = await clock.finish();
          viewer.close();
          return { audio, drawn, errors };
        },
        () => ({ routes: { '/broadcast.js': readFileSync('test/support/page/broadcast.js') } }),
      );
      expect(errors).toEqual([]);
      const sound = trim(audio);
      const between = (from, to) => sound.subarray(Math.round(48000 * from), Math.round(48000 * to));
      expect(peak(between(0.615, 0.685))).toBe(0);
      // The tone changes at 1 s on the sender's clock, which is after the loss.
      for (const [time, frequency] of [
        [0.55, 500],
        [0.96, 500],
        [1.03, 1000],
      ]) {
        expect(fitTone(between(time, time + 0.02), frequency, 48000).gain).toBeCloseTo(0.5, 1);
      }
      expect(drawn).toHaveLength(15);
      for (let n = 1; n < 15; n++) expect(drawn[n].grey).toBeGreaterThan(drawn[n - 1].grey);
      // Drawing on arrival would be 0.2 s early.
      const onset = audio.findIndex(Boolean) / 48000;
      const lateness = drawn.map(({ heard }, n) => heard - onset - n / 10).sort((a, b) => a - b);
      expect(lateness[0]).toBeGreaterThan(-0.04);
      expect(lateness[14]).toBeLessThan(0.04);
    });

    test('a damaged picture is reported', async () => {
      const error = await run(
        ['viewer.js', 'broadcast.js'],
        async ({ createViewer, encodeBroadcast, mark, once, until }) => {
          const chunks = (await encodeBroadcast()).slice(0, 12).map(({ chunk }) => chunk);
          mark('click');
          await once(window, 'click');
          const errors = [];
          const screen = new OffscreenCanvas(16, 16).getContext('2d');
          const viewer = await createViewer(new AudioContext(), screen, (error) => errors.push(error.name));
          for (const chunk of chunks) viewer.receive(chunk);
          const data = new Uint8Array(2).fill(255);
          viewer.receive(new EncodedVideoChunk({ type: 'delta', timestamp: chunks.at(-1).timestamp - 1e5, data }));
          await until(() => errors.length > 0);
          viewer.close();
          return errors[0];
        },
        () => ({ routes: { '/broadcast.js': readFileSync('test/support/page/broadcast.js') } }),
      );
      expect(error).toBe('EncodingError');
    });
  });
}
