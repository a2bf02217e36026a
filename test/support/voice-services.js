// Stand-ins for voice services, each on one WebSocket, with the messages that its published client sends and parses.
// All have the same steps for a script to take, which name a reply by its number: `begin`, `audio`, `end`, `bargeIn`,
// and `endCut` for the reply that was cut. `microphone` has the bytes received, and `messages` all else.
import { once } from 'node:events';

function connectionOf(socket) {
  const messages = [];
  return {
    messages,
    microphone: [],
    ofType: (wanted) => messages.filter(({ type }) => type === wanted),
    async until(holds) {
      while (!holds()) await once(socket, 'message');
    },
  };
}

export function openAi(socket) {
  const connection = connectionOf(socket);
  let events = 0;
  const send = (type, fields) => socket.send(JSON.stringify({ type, event_id: `event_${events++}`, ...fields }));
  const partOf = (n) => ({ response_id: `resp_${n}`, item_id: `item_${n}`, output_index: 0, content_index: 0 });
  const part = { type: 'audio', transcript: '' };
  const end = (n, status = 'completed') => {
    send('response.output_audio.done', partOf(n));
    send('response.content_part.done', { ...partOf(n), part });
    send('response.done', { response: { id: `resp_${n}`, status, output: [] } });
  };
  send('session.created', { session: { type: 'realtime' } });
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    if (message.type === 'input_audio_buffer.append') connection.microphone.push(Buffer.from(message.audio, 'base64'));
    else connection.messages.push(message);
    if (message.type === 'session.update') send('session.updated', { session: message.session });
    if (message.type === 'conversation.item.truncate') {
      send('conversation.item.truncated', { ...message, type: 'conversation.item.truncated' });
    }
  });
  return {
    ...connection,
    async begin(n) {
      await connection.until(() => connection.microphone.length > 0);
      const item = { id: `item_${n}`, type: 'message', role: 'assistant', status: 'in_progress', content: [] };
      send('response.created', { response: { id: `resp_${n}`, status: 'in_progress', output: [] } });
      send('response.output_item.added', { response_id: `resp_${n}`, output_index: 0, item });
      send('response.content_part.added', { ...partOf(n), part });
    },
    audio: (n, bytes) => send('response.output_audio.delta', { ...partOf(n), delta: bytes.toString('base64') }),
    end,
    bargeIn: () => send('input_audio_buffer.speech_started', { item_id: 'item_user', audio_start_ms: 0 }),
    endCut: (n) => end(n, 'cancelled'),
  };
}

export function gemini(socket) {
  const connection = connectionOf(socket);
  const mimeTypes = new Set();
  // In binary frames, which the client gets as Blobs.
  const send = (message) => socket.send(Buffer.from(JSON.stringify(message)));
  const endTurn = () => send({ serverContent: { turnComplete: true } });
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    const audio = message.realtimeInput?.audio;
    if (audio) {
      connection.microphone.push(Buffer.from(audio.data, 'base64'));
      mimeTypes.add(audio.mimeType);
    } else connection.messages.push(message);
    if (message.setup) send({ setupComplete: {} });
  });
  return {
    ...connection,
    mimeTypes,
    begin: () => connection.until(() => connection.microphone.length > 0),
    audio(_, bytes) {
      const inlineData = { mimeType: 'audio/pcm;rate=24000', data: bytes.toString('base64') };
      send({ serverContent: { modelTurn: { parts: [{ inlineData }] } } });
    },
    end() {
      send({ serverContent: { generationComplete: true } });
      endTurn();
    },
    bargeIn: () => send({ serverContent: { interrupted: true } }),
    endCut: endTurn,
  };
}

/** Here it is the page that asks for replies and cuts them. `askToCut` has it do so. */
export function deepgramSpeak(socket, askToCut) {
  const connection = connectionOf(socket);
  const send = (message) => socket.send(JSON.stringify(message));
  socket.on('message', (data) => connection.messages.push(JSON.parse(data)));
  send({ type: 'Metadata', request_id: 'request', model_name: 'model', model_version: '1', model_uuid: 'uuid' });
  let cleared = false;
  const clear = () => {
    if (!cleared) send({ type: 'Cleared', sequence_id: 0 });
    cleared = true;
  };
  return {
    ...connection,
    async begin(n) {
      await connection.until(() => connection.ofType('Flush').length > n);
      if (connection.ofType('Clear').length > 0) clear();
    },
    audio: (_, bytes) => socket.send(bytes),
    end: (n) => send({ type: 'Flushed', sequence_id: n }),
    bargeIn() {
      askToCut();
      return connection.until(() => connection.ofType('Clear').length > 0);
    },
    endCut: clear,
  };
}

/** It takes no script. It gives a transcript after each half second of audio, and one more when the stream is closed. */
export function deepgramListen(socket) {
  const connection = connectionOf(socket);
  const say = (transcript, is_final) => {
    const channel = { alternatives: [{ transcript, confidence: 1, words: [] }] };
    socket.send(JSON.stringify({ type: 'Results', channel_index: [0, 1], is_final, channel }));
  };
  socket.on('message', (data, isBinary) => {
    if (isBinary) {
      if (connection.microphone.push(data) % 25 > 0) return;
      say('a guess', false);
      say('some words', true);
    } else {
      connection.messages.push(JSON.parse(data));
      if (connection.messages.at(-1).type !== 'CloseStream') return;
      say('the last words', true);
      socket.close(1000);
    }
  });
  return connection;
}

/** The protocol of the manual's own two-way voice session. */
export function ownService(socket) {
  const connection = connectionOf(socket);
  const send = (message) => socket.send(JSON.stringify(message));
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    if (message.type === 'audio') connection.microphone.push(Buffer.from(message.audio, 'base64'));
    else connection.messages.push(message);
  });
  return {
    ...connection,
    begin() {},
    audio: (n, bytes) => send({ type: 'audio', id: `reply ${n}`, audio: bytes.toString('base64') }),
    end() {},
    bargeIn: () => send({ type: 'barge-in' }),
    endCut() {},
  };
}
