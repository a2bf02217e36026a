// Port messages race with offline rendering, so an offline context synchronizes with its nodes before it renders.
import type { Client } from './client.ts';
import { wrapMethod } from './wrap-method.ts';

/** The methods that start rendering. Firefox and standardized-audio-context have no offline `resume`. */
const RENDER_METHODS = ['startRendering', 'resume'] as const;

interface Registration {
  readonly clients: Set<Client>;
  readonly restorers: readonly (() => void)[];
}

const registrations = new WeakMap<OfflineAudioContext, Registration>();

function wrapRenderMethods(context: OfflineAudioContext): Registration {
  const clients = new Set<Client>();
  const restorers = RENDER_METHODS.filter((name) => name in context).map((name) => {
    const render = context[name].bind(context) as () => Promise<never>;
    return wrapMethod(context, name, async () => {
      // The `sync()` of a node that fails or is disposed of rejects, and the other nodes still render.
      await Promise.allSettled(Array.from(clients, (client) => client.sync()));
      return render();
    });
  });
  return { clients, restorers };
}

/** Makes `context` await `client.sync()` before it starts or resumes rendering. Returns a function that unregisters it. */
export function syncBeforeRendering(context: OfflineAudioContext, client: Client): () => void {
  const registration = registrations.get(context) ?? wrapRenderMethods(context);
  const { clients, restorers } = registration;
  registrations.set(context, registration);
  clients.add(client);
  return (): void => {
    if (!clients.delete(client) || clients.size > 0) return;
    for (const restore of restorers) restore();
    registrations.delete(context);
  };
}
