// Loads a node's processor into a context: from the node's inline script, or from `workletUrl`.
import { type EntryName, getProcessorName, NODE_KINDS, type NodeKind } from '../../protocol/messages.ts';

/** The inline script that registers the processor of one node kind. */
export interface WorkletScript {
  readonly entry: EntryName;
  readonly kind: NodeKind;
  /** Concatenated in order, these are the source text. An entry's scripts share the chunks of their common code. */
  readonly chunks: readonly string[];
}

interface ModuleLoad {
  readonly url: string | undefined;
  readonly promise: Promise<string | undefined>;
}

/** The number of failed loads of each URL. */
const failureCounts = new Map<string, number>();

function getModuleLoads(context: BaseAudioContext, entry: EntryName): Map<NodeKind, ModuleLoad> {
  // The map from contexts to their loads is a global, so that every copy of an entry on a page shares it.
  const key = Symbol.for(getProcessorName(entry, 'capture'));
  const scope = globalThis as Record<symbol, WeakMap<object, Map<NodeKind, ModuleLoad>>>;
  scope[key] ??= new WeakMap();
  const loads = scope[key].get(context) ?? new Map();
  scope[key].set(context, loads);
  return loads;
}

async function addHostedModule(worklet: AudioWorklet, url: string, entry: EntryName): Promise<void> {
  // A context caches a failed fetch by URL. A unique fragment bypasses that cache.
  const failureCount = failureCounts.get(url) ?? 0;
  try {
    await worklet.addModule(failureCount ? `${url}#${failureCount}` : url);
  } catch (cause) {
    failureCounts.set(url, failureCount + 1);
    throw new Error(
      `Could not load workletUrl '${url}'. It must serve ${entry}/worklet.js as JavaScript, from an origin ` +
        `that the Content Security Policy's script-src allows (${cause})`,
      { cause },
    );
  }
}

async function addInlineModule(worklet: AudioWorklet, { entry, chunks }: WorkletScript): Promise<void> {
  const source = chunks.join('');
  // A file: page has an opaque origin, so it cannot load its own blob: URLs.
  const url =
    globalThis.location?.protocol === 'file:'
      ? `data:text/javascript,${encodeURIComponent(source)}`
      : URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  try {
    await worklet.addModule(url);
  } catch (cause) {
    throw new Error(
      'Could not load the worklet from a blob: URL, which a Content Security Policy probably forbids. Serve ' +
        `${entry}/worklet.js from your site and pass it as workletUrl, or allow blob: in script-src (${cause})`,
      { cause },
    );
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** Evicts the cached load of the script's `kind`, and of every other kind that shares that load. */
export function evictModuleLoad(context: BaseAudioContext, { entry, kind }: WorkletScript): void {
  const loads = getModuleLoads(context, entry);
  const failedLoad = loads.get(kind);
  for (const [cachedKind, load] of loads) if (load === failedLoad) loads.delete(cachedKind);
}

/**
 * Loads a processor once per context. Resolves to the URL that provided it, which may be another node's `workletUrl`,
 * or to undefined for the inline script. A failed load is evicted from the cache, so it can be retried.
 */
export async function loadWorklet(
  context: BaseAudioContext,
  script: WorkletScript,
  url?: string,
): ModuleLoad['promise'] {
  const { entry, kind } = script;
  const loads = getModuleLoads(context, entry);
  const cached = loads.get(kind);
  if (cached)
    return cached.url === url ? cached.promise : cached.promise.catch(() => loadWorklet(context, script, url));
  const request =
    url === undefined
      ? addInlineModule(context.audioWorklet, script)
      : addHostedModule(context.audioWorklet, url, entry);
  const promise = request.then(
    () => url,
    (error) => {
      evictModuleLoad(context, script);
      throw error;
    },
  );
  const load = { url, promise };
  // A hosted script registers every kind of processor.
  for (const loadedKind of url === undefined ? [kind] : NODE_KINDS)
    if (!loads.has(loadedKind)) loads.set(loadedKind, load);
  return promise;
}
