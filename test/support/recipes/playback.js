// The README's examples and the recipes that play or convert audio. Each is judged by what reached the speakers.
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { concat, decibels, distance, fitTone, roughness, tone, trim } from '../signals.js';
import { answer, sendInPieces, toS16 } from '../speech-server.js';

export const speechAt = (frequency, seconds, rate) =>
  tone(frequency, rate, Math.round(seconds * rate), { amplitude: 0.5, phase: 1 });
export const speech = (frequency, seconds) => toS16(speechAt(frequency, seconds, 24000));
const SHORT = speech(440, 0.3);
const LONG = speech(880, 4);

/** The audio is this tone and nothing else, to the frame. The filter rings at the ends, so they are left out. */
export function expectTone(audio, frequency, seconds) {
  const expected = speechAt(frequency, seconds, 48000);
  expect(audio.length).toBe(expected.length);
  expect(distance(audio.subarray(480, -480), expected.subarray(480, -480))).toBeLessThan(2e-4);
}

/** `run` is from `setUpRecipePage`, which chooses whose recipes these are. */
export function testPlaybackRecipes(run) {
  describe("the README's", () => {
    test('playback is held until the next gesture, and then plays whole', async () => {
      const { held, logged, audio } = await run(
        [],
        async ({ load, contexts, mark, sleep, take, until }) => {
          const logged = [];
          console.log = (value) => logged.push(value);
          const example = load('/readme/playback.js');
          await until(() => performance.getEntriesByName(`${location.href}speech.pcm`).length > 0);
          // A context that was free to start would have done so by now.
          await sleep(0.4);
          const [{ state, currentTime }] = contexts;
          const held = { state, currentTime, gesture: navigator.userActivation.hasBeenActive, logs: logged.length };
          mark('click');
          await example;
          return { held, logged, audio: await take() };
        },
        () => ({ routes: { '/speech.pcm': (response) => answer(response, SHORT) } }),
      );
      expect(held).toEqual({ state: 'suspended', currentTime: 0, gesture: false, logs: 0 });
      expect(logged).toEqual([{ complete: true, playedFrames: 7200 }]);
      expectTone(trim(audio), 440, 0.3);
    });

    test('clip has the exact length', async () => {
      const logged = await run([], ({ load }) => {
        return new Promise((resolve) => {
          console.log = resolve;
          load('/readme/clip.js');
        });
      });
      expect(logged).toBe(48000);
    });
  });

  describe('streamed speech', () => {
    test('an interrupt 100 ms into a request that answers at 600 ms gives silence, and the next reply plays', async () => {
      let cancelled;
      const { first, second, audio } = await run(
        ['speech.js'],
        async ({ createVoice, mark, sleep, take }) => {
          mark('click');
          const { player, say } = await createVoice(new AudioContext());
          player.prebuffer = 0.1; // For `sendInPieces`.
          const controller = new AbortController();
          const saying = say('/late', controller.signal);
          await Promise.all([sleep(0.1), fetch('/requested')]);
          controller.abort();
          mark('interrupted');
          const first = await saying;
          await fetch('/answered');
          return { first, second: await say('/short'), audio: await take() };
        },
        (reached) => {
          const { promise: requested, resolve: onRequest } = Promise.withResolvers();
          const answered = requested.then(async (response) => {
            await Promise.all([delay(600), reached('interrupted')]);
            cancelled = await vi.waitUntil(() => response.destroyed, 20_000).catch(() => false);
            await answer(response, LONG);
          });
          return {
            routes: {
              '/late': onRequest,
              '/requested': (response) => requested.then(() => response.end()),
              '/answered': (response) => answered.then(() => response.end()),
              '/short': (response) => answer(response, SHORT),
            },
          };
        },
      );
      expect(cancelled).toBe(true);
      expect(first).toEqual({ complete: false, seconds: 0 });
      expect(second).toEqual({ complete: true, seconds: 0.3 });
      expectTone(trim(audio), 440, 0.3);
    });

    test('a reply that is cut after all of it has arrived is reported as cut, at the time that was heard', async () => {
      const { result, audio } = await run(
        ['speech.js'],
        async ({ createVoice, mark, played, take }) => {
          mark('click');
          const { player, say } = await createVoice(new AudioContext());
          player.prebuffer = 0.1; // For `sendInPieces`.
          const controller = new AbortController();
          const saying = say('/reply', controller.signal);
          await played(0.3);
          controller.abort();
          return { result: await saying, audio: await take() };
        },
        () => ({ routes: { '/reply': (response) => answer(response, speech(880, 1.9)) } }),
      );
      expect(result.complete).toBe(false);
      // The fade of 2.5 ms is not counted.
      expect(Math.abs(trim(audio).length - 120 - result.seconds * 48000)).toBeLessThanOrEqual(2);
      expectTone(trim(audio).subarray(0, 12000), 880, 0.25);
    });

    test('an error and a dropped connection each reject, and the next reply plays', async () => {
      const { errors, broken, last, audio } = await run(
        ['speech.js'],
        async ({ createVoice, failure, mark, played, take }) => {
          mark('click');
          const { player, say } = await createVoice(new AudioContext());
          player.prebuffer = 0.1; // For `sendInPieces`.
          played(0.05).then(() => mark('sounding'));
          const errors = [String(await failure(say('/busy'))), String(await failure(say('/dropped')))];
          const broken = await take();
          return { errors, broken, last: await say('/short'), audio: (await take()).slice(broken.length) };
        },
        (reached) => ({
          routes: {
            '/busy': (response) => response.writeHead(503).end('{ "error": "Try again later" }'),
            async '/dropped'(response) {
              await sendInPieces(speech(880, 0.3), (piece) => response.write(piece));
              await reached('sounding');
              response.destroy();
            },
            '/short': (response) => answer(response, SHORT),
          },
        }),
      );
      expect(errors).toEqual([expect.stringContaining('503'), expect.stringMatching(/^TypeError/)]);
      expectTone(trim(broken).subarray(0, 12000), 880, 0.25);
      expect(last.complete).toBe(true);
      expectTone(trim(audio), 440, 0.3);
    });
  });

  test('a Worker starts a held context at the next gesture, and plays whole', async () => {
    const { result, audio } = await run(
      ['from-worker.js'],
      async ({ playFromWorker, mark, players, queued, take, until }) => {
        const playing = playFromWorker(new AudioContext());
        await until(() => players.length > 0);
        await queued(players[0], 0.999);
        mark('click');
        return { result: await playing, audio: await take() };
      },
    );
    expect(result).toEqual({ complete: true, playedFrames: 22050 });
    expect(trim(audio).length).toBe(48000);
    const expected = tone(440, 48000, 48000, { amplitude: 0.25 });
    expect(distance(trim(audio).subarray(480, -480), expected.subarray(480, -480))).toBeLessThan(5e-5);
  });

  test('a Worker that does not load rejects the call', async () => {
    const error = await run(
      ['from-worker.js'],
      ({ playFromWorker, failure }) => failure(playFromWorker(new AudioContext())).then(String),
      () => ({ routes: { '/synthesiser.js': undefined } }),
    );
    expect(error).toBe('Error: The Worker did not load');
  });

  test('volume changes with no click, and the meter reads the level', async () => {
    const { silent, playing, audio } = await run(
      ['levels.js', 'library.js'],
      async ({ connectWithVolume, createMeter, createPlayerNode, mark, pass, played, take }) => {
        mark('click');
        const player = await createPlayerNode(new AudioContext(), { inputRate: 24000, format: 's16', prebuffer: 0.1 });
        const [setVolume, meter] = [connectWithVolume(player), createMeter(player)];
        const silent = meter();
        const track = player.play(fetch('/long'));
        await played(0.15);
        const playing = meter();
        setVolume(0.25);
        await pass(player.context, 0.25);
        const audio = await take();
        track.stop();
        return { silent, playing, audio };
      },
      () => ({ routes: { '/long': (response) => answer(response, LONG) } }),
    );
    expect(silent).toBe(-100);
    expect(playing).toBeCloseTo(decibels(0.5 / Math.SQRT2), 1);
    const sound = trim(audio).subarray(480);
    expect(fitTone(sound, 880, 48000, 0, 4800).gain).toBeCloseTo(0.5, 3);
    expect(fitTone(sound.subarray(-2400), 880, 48000).gain).toBeCloseTo(0.125, 3);
    expect(roughness(sound, 880, 48000)).toBeLessThan(0.002);
  });

  test('speed raises the pitch', async () => {
    const audio = await run(
      ['speed.js'],
      async ({ createFastPlayer, mark, take }) => {
        mark('click');
        const player = await createFastPlayer(new AudioContext());
        await player.play(await (await fetch('/short')).arrayBuffer()).finished;
        return take();
      },
      () => ({ routes: { '/short': (response) => answer(response, SHORT) } }),
    );
    expect(trim(audio).length / 48000).toBeCloseTo(0.2, 2);
    expect(fitTone(trim(audio).subarray(960, -960), 660, 48000).gain).toBeCloseTo(0.5, 3);
  });

  test('Tone.js', async () => {
    const audio = await run(['tone.js'], async ({ createQuietVoice, mark, take }) => {
      const { player, volume } = await createQuietVoice();
      const track = player.play(new Float32Array(7200).map((_, n) => Math.sin((2 * Math.PI * n) / 24)));
      mark('click');
      await track.finished;
      const audio = await take();
      player.dispose();
      volume.dispose();
      return audio;
    });
    const { gain, rest } = fitTone(trim(audio).subarray(960, -960), 1000, 48000);
    expect(decibels(gain)).toBeCloseTo(-12, 1);
    expect(decibels(rest)).toBeLessThan(-120);
  });

  test('a plan designed at build time', async () => {
    expect(await run(['saved-plan.js'], ({ resampler }) => resampler.plan.phase)).toBe('minimum');
  });

  test('your own worklet', async () => {
    const { latency, output } = await run(['effect.js'], async ({ createEffect }) => {
      const context = new OfflineAudioContext(1, 22050, 44100);
      const { node, latency } = await createEffect(context, '/effect-worklet.js');
      const buffer = context.createBuffer(1, 22050, 44100);
      buffer.getChannelData(0).set(new Float32Array(22050).map((_, n) => Math.sin((2 * Math.PI * n) / 100)));
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(node).connect(context.destination);
      source.start();
      return { latency, output: (await context.startRendering()).getChannelData(0) };
    });
    const expected = concat([
      new Float32Array(Math.round(latency * 44100)),
      tone(441, 44100, 22050, { amplitude: 0.5 }),
    ]);
    expect(distance(output.subarray(1000), expected.subarray(1000, 22050))).toBeLessThan(2e-4);
  });
}
