// The recipes that work a player's queue: sentences, seeking and an idle context. Each is judged by what reached the speakers.
import { describe, expect, test } from 'vitest';
import { setUpRecipePage } from '../support/recipe-page.js';
import { expectTone, speech } from '../support/recipes/playback.js';
import { distance, roughness, tone, trim } from '../support/signals.js';
import { answer } from '../support/speech-server.js';

const run = setUpRecipePage();

describe('queued sentences', () => {
  test('play in order with no gap, and one that fails or is empty is skipped', async () => {
    // Thirds of one tone, cut in mid-cycle: a gap or a wrong order would break it. Each lasts while the next is fetched.
    const whole = speech(443, 3.6);
    const parts = { one: whole.subarray(0, 57600), two: whole.subarray(57600, 115200), three: whole.subarray(115200) };
    const speak = (response, text) => response.writeHead(text === 'bad' ? 500 : 200).end(parts[text]);
    const { outcomes, audio } = await run(
      ['speech.js', 'sentences.js'],
      async ({ createVoice, saySentences, mark, take }) => {
        mark('click');
        const { player } = await createVoice(new AudioContext());
        const outcomes = await saySentences(player, ['one', 'bad', 'two', 'three', 'empty']);
        return { outcomes: outcomes.map(({ value, reason }) => value ?? reason.message), audio: await take() };
      },
      () => ({ routes: { '/speak': speak } }),
    );
    const complete = { complete: true, playedFrames: 28800 };
    const empty = { complete: true, playedFrames: 0 };
    expect(outcomes).toEqual([complete, expect.stringContaining('500'), complete, complete, empty]);
    expectTone(trim(audio), 443, 3.6);
  });

  /**
   * Queues eight sentences that are too long for any buffer, makes another request, and interrupts once that is
   * answered, or `patience` seconds have played.
   */
  async function requestMeanwhile(patience, routes) {
    const long = Buffer.concat(Array(600).fill(speech(880, 1)));
    const responses = [];
    // Chromium takes the whole of any other response into memory, as fast as it comes.
    const speak = (response) => responses.push(response.writeHead(200, { 'cache-control': 'no-store' }).end(long));
    const result = await run(
      ['speech.js', 'sentences.js'],
      async ({ createVoice, saySentences, mark, played, take }) => {
        const patience = await (await fetch('/patience')).json();
        mark('click');
        const { player } = await createVoice(new AudioContext());
        const saying = saySentences(player, [...'abcdefgh']);
        await played(0.2);
        const other = fetch('/other').then(() => true);
        const answered = await Promise.race([other, played(patience).then(() => false)]);
        await player.interrupt();
        await other;
        return { answered, outcomes: (await saying).map(({ value }) => value), audio: await take() };
      },
      () => ({ routes: { ...routes, '/patience': String(patience), '/other': 'here', '/speak': speak } }),
    );
    return { ...result, responses };
  }

  test('that are all requested at once starve another request over HTTP/1.1', async () => {
    const together = `export const saySentences = (player, sentences) =>
      Promise.allSettled(sentences.map((body) => player.play(fetch('/speak', { method: 'POST', body })).finished));`;
    const { answered, responses } = await requestMeanwhile(1.5, { '/sentences.js': together });
    expect([answered, responses[0].req.httpVersion]).toEqual([false, '1.1']);
  });

  test('that are requested one ahead do not, and an interrupt stops them all and requests no more', async () => {
    const { answered, responses, outcomes, audio } = await requestMeanwhile(20);
    expect([answered, responses.length]).toEqual([true, 2]);
    const unheard = Array(7).fill({ complete: false, playedFrames: 0 });
    expect(outcomes).toEqual([{ complete: false, playedFrames: expect.any(Number) }, ...unheard]);
    // The fade of 2.5 ms is not counted.
    expect(Math.abs(trim(audio).length - 120 - 2 * outcomes[0].playedFrames)).toBeLessThanOrEqual(2);
  });
});

test('a seek goes on from its time, with no click', async () => {
  const { time, before, result, audio } = await run(
    ['speech.js', 'seek.js'],
    async ({ createVoice, seek, mark, played, take }) => {
      mark('click');
      const { player } = await createVoice(new AudioContext());
      const clip = new AudioBuffer({ length: 240000, sampleRate: 24000 });
      clip.copyToChannel(
        new Float32Array(240000).map((_, n) => 0.5 * Math.sin((2 * Math.PI * 443 * n) / 24000)),
        0,
      );
      const first = player.play(clip);
      await played(0.2);
      const second = seek(player, first, clip, 9.75);
      return {
        time: second.currentTime,
        before: await first.finished,
        result: await second.finished,
        audio: await take(),
      };
    },
  );
  expect([time, before.complete, result]).toEqual([9.75, false, { complete: true, playedFrames: 6000 }]);
  const expected = tone(443, 48000, 480000, { amplitude: 0.5 });
  expect(distance(trim(audio).subarray(-11500, -480), expected.subarray(-11500, -480))).toBeLessThan(2e-4);
  // A cut at the peak of this tone would give 0.5.
  expect(roughness(trim(audio).subarray(480, -480), 443, 48000)).toBeLessThan(0.01);
});

describe('an idle context', () => {
  const routes = { '/reply': (response) => answer(response, speech(440, 0.5)) };

  test('is suspended, but not while a track plays, waits or is paused, and wakes with nothing lost', async () => {
    const { states, first, second } = await run(
      ['speech.js', 'idle.js'],
      async ({ createVoice, suspendWhenIdle, mark, sleep, take, until }) => {
        mark('click');
        const context = new AudioContext();
        const { player } = await createVoice(context);
        const reply = await (await fetch('/reply')).arrayBuffer();
        const track = player.open();
        await until(() => player.state === 'waiting' && context.state === 'running');
        const wake = suspendWhenIdle(player, 0.2);
        const states = [];
        context.onstatechange = () => context.state === 'suspended' && states.push(player.state);
        await sleep(0.3);
        player.pause();
        await sleep(0.3);
        player.resume();
        track.write(reply);
        await track.end();
        await until(() => states.length === 1);
        const first = await take();
        player.track('reply').write(reply);
        wake();
        await until(() => states.length === 2);
        return { states, first, second: (await take()).slice(first.length) };
      },
      () => ({ routes }),
    );
    expect(states).toEqual(['idle', 'idle']);
    expectTone(trim(first), 440, 0.5);
    // With no `end()`, its last 5 ms fade out.
    expectTone(trim(second).subarray(0, 23500), 440, 23500 / 48000);
    expect(trim(second).length).toBe(24000);
  });

  test('loses nothing of audio that comes while it is being suspended', async () => {
    const { result, audio } = await run(
      ['speech.js', 'idle.js'],
      async ({ createVoice, suspendWhenIdle, mark, take }) => {
        mark('click');
        const context = new AudioContext();
        const { player } = await createVoice(context);
        const reply = await (await fetch('/reply')).arrayBuffer();
        await context.resume();
        const wake = suspendWhenIdle(player, 0.5);
        const track = await new Promise((resolve) => {
          context.suspend = () => {
            const suspending = AudioContext.prototype.suspend.call(context);
            // Chromium changes `state` at once. The standard has it change only when the suspension is complete.
            Object.defineProperty(context, 'state', { value: 'running', configurable: true });
            resolve(player.play(reply));
            wake();
            delete context.state;
            return suspending;
          };
        });
        return { result: await track.finished, audio: await take() };
      },
      () => ({ routes }),
    );
    expect(result).toEqual({ complete: true, playedFrames: 12000 });
    expectTone(trim(audio), 440, 0.5);
  });
});
