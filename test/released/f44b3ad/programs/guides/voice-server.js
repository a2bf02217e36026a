// voice-server.js
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';

const FILES = new Map([
  ['/', 'index.html'],
  ['/session.js', 'session.js'],
  ['/lite.js', 'node_modules/polyphase-resampler/dist/browser/lite/module.js'],
]);
const server = createServer(({ url = '' }, response) => {
  const file = FILES.get(url);
  response.writeHead(file ? 200 : 404, { 'content-type': url === '/' ? 'text/html' : 'text/javascript' });
  response.end(file && readFileSync(file));
});

const hum = Int16Array.from({ length: 120000 }, (_, n) => 2000 * Math.sin(n / 20));
new WebSocketServer({ server }).on('connection', (socket) => {
  let [replies, quietChunks] = [0, 0];
  socket.on('message', (json) => {
    const { type, id, audio, seconds } = JSON.parse(String(json));
    if (type === 'heard') return console.log(`${seconds} s of reply ${id} were heard`);
    const samples = new Int16Array(Uint8Array.from(Buffer.from(audio, 'base64')).buffer);
    if (samples.some((sample) => Math.abs(sample) > 3000)) {
      if (quietChunks >= 25) socket.send(JSON.stringify({ type: 'barge-in' }));
      quietChunks = 0;
    } else if (++quietChunks === 25) {
      socket.send(JSON.stringify({ type: 'audio', id: ++replies, audio: Buffer.from(hum.buffer).toString('base64') }));
    }
  });
});
server.listen(Number(process.env.PORT ?? 8000), '127.0.0.1', () => console.log(server.address()));
