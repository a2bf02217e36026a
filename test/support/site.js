import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, sep } from 'node:path';
import { build } from 'esbuild';

export async function bundle(entry, options) {
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, write: false, format: 'esm', ...options });
  return outputFiles[0].text;
}

export const bundleText = (contents, options) =>
  bundle('', { entryPoints: [], stdin: { contents, resolveDir: '.' }, ...options });

/**
 * Serves `files` on a free loopback port. Each is a body, or a function of the request that gives `{ body, status,
 * headers }`. A `.js` path is JavaScript, and any other HTML.
 */
export async function serve(files) {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost');
    const file = files[pathname];
    const {
      body,
      status = body === undefined ? 404 : 200,
      headers,
    } = typeof file === 'function' ? file(request) : { body: file };
    response.writeHead(status, {
      'content-type': pathname.endsWith('.js') ? 'text/javascript' : 'text/html',
      ...headers,
    });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    server,
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Serves the pages and scripts that a folder has now, or those of them whose paths match. */
export function serveFolder(folder, only = /./) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => /\.(html|js)$/.test(path) && only.test(path));
  const read = (path) => () => ({ body: readFileSync(join(folder, path)) });
  return serve(Object.fromEntries(paths.map((path) => [`/${path.replaceAll(sep, '/')}`, read(path)])));
}
