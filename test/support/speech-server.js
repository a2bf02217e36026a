// A real HTTP and WebSocket server on loopback, for tests that script how a speech service behaves and misbehaves.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';

/** Odd sizes, which split 16-bit samples. They total under 0.1 s at 24 kHz, so with that `prebuffer` a stall causes no underrun. */
const PIECE_BYTES = [1, 3, 333, 1001, 2047];

export const toS16 = (samples) => Buffer.from(Int16Array.from(samples, (value) => Math.round(32768 * value)).buffer);

export function fromS16(chunks) {
  return Float32Array.from(new Int16Array(new Uint8Array(Buffer.concat(chunks)).buffer), (value) => value / 32768);
}

/** Gives `send` a few small pieces of `bytes`, with pauses so that they arrive apart, and then the rest. */
export async function sendInPieces(bytes, send) {
  let at = 0;
  for (const size of PIECE_BYTES) {
    send(bytes.subarray(at, at + size));
    at += size;
    await sleep(3);
  }
  await send(bytes.subarray(at));
}

/** Sends a whole response, in pieces. */
export async function answer(response, bytes) {
  await sendInPieces(bytes, (piece) => response.write(piece));
  response.end();
}

/**
 * Each of `routes` is a page or a script, or a function of the response and the request's body. `onSocket` gets each
 * WebSocket, its number from 0, and its request. `refuse` says by the same number whether to turn one away with a 503.
 */
export async function startSpeechServer({ routes, onSocket, refuse = () => false }) {
  const server = createServer((request, response) => {
    const route = routes[request.url];
    if (typeof route === 'function') return void text(request).then((body) => route(response, body));
    response.writeHead(route ? 200 : 404, {
      'content-type': request.url.endsWith('.js') ? 'text/javascript' : 'text/html',
    });
    response.end(route);
  });
  const sockets = new WebSocketServer({ noServer: true });
  let count = 0;
  server.on('upgrade', (request, connection, head) => {
    const number = count++;
    if (refuse(number)) connection.end('HTTP/1.1 503 Service Unavailable\r\n\r\n');
    else sockets.handleUpgrade(request, connection, head, (socket) => onSocket(socket, number, request));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    /** The WebSockets that are open. */
    sockets: sockets.clients,
    close() {
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      server.close();
    },
  };
}
