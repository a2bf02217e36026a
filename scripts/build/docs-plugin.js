// For `npm start`: serves the manual under /docs/. Nothing of it is made until it is first asked for, so the lab does not wait.
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';

const WAITING_PAGE = `<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width" />
  <meta name="color-scheme" content="light dark" />
  <title>Making the docs</title>
  <p style="font-family: system-ui">The docs are being made, which takes up to half a minute. This page will open by itself.</p>
  <script>setTimeout(() => location.reload(), 1000);</script>
</html>`;

/** Writes the reference, and starts VitePress with no port of its own. */
async function startDocs(httpServer, signal) {
  await promisify(execFile)(process.execPath, ['scripts/typedoc/node_modules/typedoc/bin/typedoc'], { signal });
  const { createServer } = await import('vitepress');
  const server = await createServer('docs', { base: '/docs/', middlewareMode: true, hmr: { server: httpServer } });
  // VitePress starts to watch an included file only as it serves the page, and misses an edit that comes just after.
  server.watcher.add([resolve('README.md'), resolve('CHANGELOG.md')]);
  return server;
}

export function serveDocs() {
  const closing = new AbortController();
  let starting;
  let docs;
  let failure;

  return {
    name: 'serve-docs',
    apply: 'serve',
    configureServer({ middlewares, httpServer }) {
      middlewares.use((request, response, next) => {
        if (request.url === '/docs') return response.writeHead(302, { location: '/docs/' }).end();
        if (!request.url.startsWith('/docs/')) return next();
        if (docs) return docs.middlewares(request, response, next);
        if (failure) {
          response.writeHead(500, { 'content-type': 'text/plain; charset=utf-8' });
          response.end(`The docs could not be made. Reload to try again.\n\n${failure}`);
          starting = failure = undefined;
          return;
        }
        starting ??= startDocs(httpServer, closing.signal).then(
          (server) => {
            docs = server;
          },
          ({ message, stdout = '' }) => {
            failure = stripVTControlCharacters(`${message}\n${stdout}`);
          },
        );
        response.writeHead(503, { 'content-type': 'text/html; charset=utf-8' }).end(WAITING_PAGE);
      });
    },
    async closeBundle() {
      closing.abort();
      await starting;
      await docs?.close();
    },
  };
}
