// The two-way voice session, for a server of one's own.
import { expect, test } from 'vitest';
import {
  CUTS,
  converse,
  cutQueuedReplies,
  expectHeard,
  expectQueuedRepliesCut,
  LISTENER_ROUTE,
} from '../support/conversation.js';
import { setUpRecipePage } from '../support/recipe-page.js';
import { expectUnbroken } from '../support/recipes/microphone.js';
import { tone } from '../support/signals.js';
import { isReleasedText } from '../support/snippets.js';
import { fromS16, toS16 } from '../support/speech-server.js';
import { ownService } from '../support/voice-services.js';

const run = setUpRecipePage();

test.each(['while it is arriving', 'after it has run dry'])(
  'barge-in cuts a reply %s, ignores its late chunks and says how much was heard',
  async (when) => {
    const cut = CUTS[when];
    let service;
    const { speakers, device } = await run(
      ['session.js', 'listener.js'],
      async ({ talk, listen, mark, released, socketUrl, take }) => {
        const listening = listen().finally(() => mark('over'));
        await talk(socketUrl, new AbortController().signal);
        await released();
        return { speakers: await listening, device: await take('microphone') };
      },
      (reached) => ({
        routes: LISTENER_ROUTE,
        async onSocket(socket) {
          service = ownService(socket);
          await converse(service, cut, reached);
          await reached('over');
          socket.close(1000);
        },
      }),
    );
    expect(service.messages).toEqual([{ type: 'heard', id: 'reply 1', seconds: expect.any(Number) }]);
    expectHeard(speakers, cut, service.messages[0].seconds, 'A server of your own');
    expectUnbroken(fromS16(service.microphone), device);
  },
);

test.skipIf(isReleasedText('session.js'))('barge-in reports every reply that it cut', async () => {
  let service;
  await run(
    ['session.js'],
    async ({ talk, mark, played, socketUrl }) => {
      void played(0.1).then(() => mark('sounding'));
      await talk(socketUrl, new AbortController().signal);
    },
    (reached) => ({
      async onSocket(socket) {
        service = ownService(socket);
        await cutQueuedReplies(service, reached);
        await service.until(() => service.messages.length >= 3);
        socket.close(1000);
      },
    }),
  );
  const cuts = service.messages.map(({ id, seconds }) => [id, seconds]);
  expectQueuedRepliesCut(cuts, ['reply 0', 'reply 1', 'reply 2']);
});

test('every way out says why, and leaves nothing open', async () => {
  const reply = (socket, bytes) => {
    socket.send(JSON.stringify({ type: 'audio', id: 'a', audio: bytes.toString('base64') }));
  };
  const behaviours = [
    (socket) => reply(socket, toS16(tone(440, 24000, 96000, { amplitude: 0.5 }))),
    undefined,
    (socket) => socket.once('message', () => socket.terminate()),
    (socket) => socket.close(1011),
    (socket) => socket.send('{ "type": '),
    (socket) => reply(socket, Buffer.from('OggS'.padEnd(100, '\0'))),
  ];
  const outcomes = await run(
    ['session.js'],
    async ({ talk, played, released, socketUrl }) => {
      const outcomes = [];
      for (let i = 0; i < 6; i++) {
        const controller = new AbortController();
        if (i === 0) played(0.05).then(() => controller.abort());
        outcomes.push(await talk(socketUrl, controller.signal).then(() => 'resolved', String));
        await released();
      }
      return outcomes;
    },
    () => ({ onSocket: (socket, number) => behaviours[number](socket), refuse: (number) => !behaviours[number] }),
  );
  expect(outcomes).toEqual([
    'resolved',
    'Error: The socket closed: 1006',
    'Error: The socket closed: 1006',
    'Error: The socket closed: 1011',
    expect.stringMatching(/^SyntaxError/),
    expect.stringContaining('Ogg'),
  ]);
});
