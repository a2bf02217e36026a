// For `npm start`: rebuilds dist/ whenever src/ or worklet/ changes. Vite then sees the new files and reloads the demo.
import { resolve, sep } from 'node:path';
import { loadCompiler } from './kernel.js';
import { buildLibrary } from './library.js';

const [SOURCE, WORKLET, GENERATED] = ['src', 'worklet', 'src/generated'].map((folder) => resolve(folder) + sep);

export function rebuildLibrary() {
  return {
    name: 'rebuild-library',
    apply: 'serve',
    async configureServer({ watcher, ws, config }) {
      await buildLibrary({ sourceMaps: true });
      await loadCompiler();
      let failure;
      let queued = false;
      let builds = Promise.resolve();

      async function rebuild() {
        queued = false;
        try {
          await buildLibrary({ sourceMaps: true });
          // Undoing a faulty edit changes nothing in dist/, yet the page must lose its error.
          if (failure) ws.send({ type: 'full-reload' });
          failure = undefined;
        } catch ({ message }) {
          failure = { type: 'error', err: { message, stack: '' } };
          config.logger.error(message);
          ws.send(failure);
        }
      }

      // A page that is reloaded after a failure runs the last good build, and must be told so.
      ws.on('connection', () => failure && ws.send(failure));
      watcher.add([resolve('src'), resolve('worklet')]).on('all', (_, path) => {
        if (queued || path.startsWith(GENERATED) || !(path.startsWith(SOURCE) || path.startsWith(WORKLET))) return;
        queued = true;
        builds = builds.then(rebuild);
      });
    },
  };
}
