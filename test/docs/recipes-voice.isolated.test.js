// The voice recipes on the services' published clients, against stand-in servers.
import { describe, expect, test } from 'vitest';
import { CUTS, cutQueuedReplies, expectQueuedRepliesCut, speak } from '../support/conversation.js';
import { setUpRecipePage } from '../support/recipe-page.js';
import { testConversations } from '../support/recipes/voice.js';
import { isReleasedText } from '../support/snippets.js';
import { gemini, openAi } from '../support/voice-services.js';

const run = setUpRecipePage();

testConversations(run, Object.entries(CUTS));

/** Options for a server that sends a long reply on its first socket, refuses the second and drops the third. */
const troubleFrom = (standIn) => () => ({
  refuse: (number) => number === 1,
  async onSocket(socket, number) {
    const service = standIn(socket);
    await service.begin(0);
    if (number === 0) await speak(service, 0, 'first', 10);
    else socket.terminate();
  },
});

describe('OpenAI Realtime', () => {
  test.skipIf(isReleasedText('openai.js'))('a barge-in truncates every reply that it cut', async () => {
    let service;
    await run(
      ['openai.js'],
      async ({ talk, failure, mark, played, socketUrl }) => {
        void played(0.1).then(() => mark('sounding'));
        await failure(talk({ apiKey: 'ek_test', url: socketUrl }, new AbortController().signal));
      },
      (reached) => ({
        async onSocket(socket) {
          service = openAi(socket);
          await cutQueuedReplies(service, reached);
          await service.until(() => service.ofType('conversation.item.truncate').length >= 3);
          socket.close(1000);
        },
      }),
    );
    const cuts = service
      .ofType('conversation.item.truncate')
      .map((event) => [event.item_id, event.audio_end_ms / 1000]);
    expectQueuedRepliesCut(cuts, ['item_0', 'item_1', 'item_2']);
  });

  test('hanging up, a refusal and a dropped connection each end the call, and leave nothing open', async () => {
    const outcomes = await run(
      ['openai.js'],
      async ({ talk, played, released, socketUrl }) => {
        const outcomes = [];
        for (let i = 0; i < 3; i++) {
          const controller = new AbortController();
          if (i === 0) played(0.05).then(() => controller.abort());
          const talking = talk({ apiKey: 'ek_test', url: socketUrl }, controller.signal);
          outcomes.push(await talking.catch((error) => error.message ?? error.type));
          await released();
        }
        return outcomes;
      },
      troubleFrom(openAi),
    );
    expect(outcomes).toEqual([undefined, 'error', 'The connection has closed']);
  });
});

describe('Gemini Live', () => {
  test.skipIf(isReleasedText('gemini.js'))('a barge-in reports every turn that it cut', async () => {
    const cuts = await run(
      ['gemini.js'],
      async ({ talk, mark, played }) => {
        const cuts = [];
        const controller = new AbortController();
        const onCut = (turn, seconds) => {
          cuts.push([turn, seconds]);
          controller.abort();
        };
        void played(0.1).then(() => mark('sounding'));
        await talk(
          { apiKey: 'test', httpOptions: { baseUrl: location.origin } },
          'live-model',
          onCut,
          controller.signal,
        );
        return cuts;
      },
      (reached) => ({ onSocket: (socket) => cutQueuedReplies(gemini(socket), reached) }),
    );
    expectQueuedRepliesCut(cuts, [0, 1, 2]);
  });

  test('hanging up, a refusal and a dropped connection each end the call, and leave nothing open', async () => {
    const outcomes = await run(
      ['gemini.js'],
      async ({ talk, played, released }) => {
        const outcomes = [];
        const options = { apiKey: 'test', httpOptions: { baseUrl: location.origin } };
        for (let i = 0; i < 3; i++) {
          const controller = new AbortController();
          if (i === 0) played(0.05).then(() => controller.abort());
          outcomes.push(await talk(options, 'live-model', reportError, controller.signal).catch(String));
          await released();
        }
        return outcomes;
      },
      troubleFrom(gemini),
    );
    const refused = expect.stringContaining('Live connection failed before setup completed');
    const closed = expect.stringContaining('The connection has closed: 1006');
    expect(outcomes).toEqual([undefined, refused, closed]);
  });
});

describe("Deepgram's live transcription", () => {
  test('a refusal and a dropped connection each reject, and leave nothing open', async () => {
    const outcomes = await run(
      ['deepgram-listen.js'],
      async ({ transcribe, failure, released, socketUrl }) => {
        const outcomes = [];
        for (let i = 0; i < 2; i++) {
          const options = { accessToken: 'test', baseUrl: socketUrl };
          const error = await failure(transcribe(options, reportError, new AbortController().signal));
          outcomes.push(error.type ?? error.message);
          await released();
        }
        return outcomes;
      },
      () => ({ refuse: (number) => number === 0, onSocket: (socket) => socket.once('message', socket.terminate) }),
    );
    expect(outcomes).toEqual(['error', 'Socket is not open.']);
  });
});

describe("Deepgram's streamed speech", () => {
  test('a refusal and a dropped connection each reject', async () => {
    const outcomes = await run(
      ['deepgram-speak.js'],
      async ({ createVoice, failure, socketUrl }) => {
        const open = () => createVoice({ accessToken: 'test', baseUrl: socketUrl }, new AudioContext());
        return [(await failure(open())).type, (await failure((await open()).say('One'))).message];
      },
      () => ({ refuse: (number) => number === 0, onSocket: (socket) => socket.once('message', socket.terminate) }),
    );
    expect(outcomes).toEqual(['error', 'The connection has closed']);
  });
});
