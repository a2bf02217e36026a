// The voice recipes on the services' published clients, in conversation with stand-in servers.
import { expect, test } from 'vitest';
import { converse, expectHeard, LISTENER_ROUTE } from '../conversation.js';
import { fromS16 } from '../speech-server.js';
import { deepgramListen, deepgramSpeak, gemini, openAi } from '../voice-services.js';
import { expectUnbroken } from './microphone.js';

const queryOf = (request) => Object.fromEntries(new URL(request.url, 'ws://localhost').searchParams);

/** `run` is from `setUpRecipePage`, and `cuts` are entries of `CUTS`. */
export function testConversations(run, cuts) {
  test.each(cuts)('OpenAI Realtime: a reply that is cut %s is truncated to what was heard', async (when, cut) => {
    let service;
    const { speakers, device } = await run(
      ['openai.js', 'listener.js'],
      async ({ talk, listen, released, socketUrl, take }) => {
        const controller = new AbortController();
        const listening = listen().finally(() => controller.abort());
        await talk({ apiKey: 'ek_test', url: socketUrl }, controller.signal);
        await released();
        return { speakers: await listening, device: await take('microphone') };
      },
      (reached) => ({
        routes: LISTENER_ROUTE,
        onSocket(socket) {
          service = openAi(socket);
          void converse(service, cut, reached);
        },
      }),
    );
    const truncations = service.ofType('conversation.item.truncate');
    expect(truncations).toMatchObject([{ item_id: 'item_1', content_index: 0 }]);
    expect(truncations[0].audio_end_ms).toSatisfy(Number.isInteger);
    expectHeard(speakers, cut, truncations[0].audio_end_ms / 1000, `OpenAI, ${when}`);
    expect(service.ofType('response.cancel')).toHaveLength(cut.whole ? 0 : 1);
    const { input, output } = service.ofType('session.update').find(({ session }) => session.audio).session.audio;
    for (const { format } of [input, output]) expect(format).toEqual({ type: 'audio/pcm', rate: 24000 });
    expectUnbroken(fromS16(service.microphone), device, 24000);
  });

  test.each(cuts)('Gemini Live: a reply that is cut %s reports what was heard', async (when, cut) => {
    let service;
    const { cuts, speakers, device } = await run(
      ['gemini.js', 'listener.js'],
      async ({ talk, listen, released, take }) => {
        const cuts = [];
        const controller = new AbortController();
        const listening = listen().finally(() => controller.abort());
        const options = { apiKey: 'test', httpOptions: { baseUrl: location.origin } };
        await talk(options, 'live-model', (turn, seconds) => cuts.push({ turn, seconds }), controller.signal);
        await released();
        return { cuts, speakers: await listening, device: await take('microphone') };
      },
      (reached) => ({
        routes: LISTENER_ROUTE,
        onSocket(socket) {
          service = gemini(socket);
          void converse(service, cut, reached);
        },
      }),
    );
    expect(cuts).toMatchObject([{ turn: 1 }]);
    expectHeard(speakers, cut, cuts[0].seconds, `Gemini, ${when}`);
    expect(service.messages).toMatchObject([
      { setup: { model: 'models/live-model', generationConfig: { responseModalities: ['AUDIO'] } } },
    ]);
    expect([...service.mimeTypes]).toEqual(['audio/pcm;rate=16000']);
    expectUnbroken(fromS16(service.microphone), device);
  });

  test('Deepgram, listening: the server gets all of the microphone, and the page gets the last words', async () => {
    let service;
    let query;
    const { texts, device } = await run(
      ['deepgram-listen.js'],
      async ({ transcribe, released, socketUrl, take }) => {
        const texts = [];
        const controller = new AbortController();
        const onText = (text) => texts.push(text) === 2 && controller.abort();
        await transcribe({ accessToken: 'test', baseUrl: socketUrl }, onText, controller.signal);
        await released();
        return { texts, device: await take('microphone') };
      },
      () => ({
        onSocket(socket, _, request) {
          service = deepgramListen(socket);
          query = queryOf(request);
        },
      }),
    );
    expect(query).toEqual({ model: 'nova-3', encoding: 'linear16', sample_rate: '16000' });
    expect([...new Set(texts)]).toEqual(['some words', 'the last words']);
    expectUnbroken(fromS16(service.microphone), device);
  });

  test.each(cuts)('Deepgram, speaking: a reply that is cut %s reports what was heard', async (when, cut) => {
    let query;
    const { promise: timeToCut, resolve: askToCut } = Promise.withResolvers();
    const { heard, speakers } = await run(
      ['deepgram-speak.js', 'listener.js'],
      async ({ createVoice, listen, mark, socketUrl }) => {
        const voice = await createVoice({ accessToken: 'test', baseUrl: socketUrl }, new AudioContext());
        const listening = listen();
        const replies = [voice.say('One'), voice.say('Two')];
        mark('click');
        await fetch('/time-to-cut');
        voice.interrupt();
        replies.push(voice.say('Three'));
        const result = { heard: await Promise.all(replies), speakers: await listening };
        voice.close();
        return result;
      },
      (reached) => ({
        routes: { ...LISTENER_ROUTE, '/time-to-cut': (response) => timeToCut.then(() => response.end()) },
        onSocket(socket, _, request) {
          query = queryOf(request);
          void converse(deepgramSpeak(socket, askToCut), cut, reached);
        },
      }),
    );
    expect(query).toMatchObject({ encoding: 'linear16', sample_rate: '24000' });
    expect(heard).toEqual([0.5, expect.any(Number), 0.25]);
    expectHeard(speakers, cut, heard[1], `Deepgram, ${when}`);
  });
}
