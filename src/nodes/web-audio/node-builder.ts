// The steps that all node factories share: validating options, loading the worklet, and constructing the node.
import {
  checkInteger,
  checkKeys,
  checkRule,
  formatValue,
  getTypeName,
  MAX_NODE_CHANNELS,
  withDefault,
} from '../../common/checks.ts';
import type { KernelName } from '../../common/run-options.ts';
import { checkKernel } from '../../common/run-options.ts';
import type { NodeDesigner } from '../../convert/designer.ts';
import { getProcessorName } from '../../protocol/messages.ts';
import { runAbortable } from './abortable.ts';
import { type BaseNode, CONTEXT_CLOSED, defineBaseNode, INITIALIZE, type NodeClass } from './base-node.ts';
import type { Client } from './client.ts';
import { evictModuleLoad, loadWorklet, type WorkletScript } from './loader.ts';
import { createAbortError, type RpcChannel } from './rpc-channel.ts';

/** The options of all three factories. */
export interface NodeOptions {
  /**
   * The node's channels: 1 to 32. Default 2, and for a capture 1.
   *
   * - A capture of 1 takes the mean of all its input's channels. More are mixed by Web Audio's rules.
   * - A player mixes every track to this many. It also reads raw PCM as this many, or as mono if none is given.
   */
  readonly channels?: number;
  /** `'js'` forces the fallback kernel. By default it runs only where WebAssembly SIMD cannot compile. */
  readonly kernel?: KernelName;
  /**
   * Where your site serves this entry's processors. Needed only where a policy forbids `blob:` scripts.
   *
   * Serve `polyphase-resampler/worklet.js`, or for the lite entry `polyphase-resampler/lite/worklet.js`. Neither has
   * the other's processors. See docs/troubleshooting.md.
   */
  readonly workletUrl?: string | URL;
}

/** Native Web Audio, or standardized-audio-context's, whose classes have the same members. */
export interface Platform {
  /** Throws for a context that is not this platform's. */
  checkContext(context: unknown): void;
  /** The platform's `AudioWorkletNode`. It is looked up for each node, since Node.js has no such global. */
  getNodeClass(): NodeClass;
}

/** One entry's designer and worklet script for one kind of node. */
export interface NodeType {
  readonly designer: NodeDesigner;
  readonly script: WorkletScript;
}

/** The inputs of `NodeBuilder.build`. */
export interface NodeDefinition<C extends Client, N extends BaseNode<C>> {
  readonly options: AudioWorkletNodeOptions;
  createClient(rpc: RpcChannel): C;
  /** Returns the subclass of `Base` that has this kind of node's members. */
  defineClass(Base: NodeClass<BaseNode<C>>): NodeClass<N>;
}

/** Half an hour: longer than any stall, but it bounds the memory of a leaked node. */
const DEFAULT_MAX_BUFFERED = 30 * 60;

export function isNativeContext(context: unknown): boolean {
  return /^(Offline)?AudioContext$/.test(getTypeName(context));
}

export function checkMaxBuffered(value: unknown): number {
  return checkRule(
    'maxBuffered',
    withDefault(value, DEFAULT_MAX_BUFFERED),
    'a number of seconds above 0',
    (seconds) => seconds > 0,
  );
}

/** Starts a task and waits for it, but rejects with an `AbortError` if the context is closed or closes first. */
export function runWhileOpen<T>(context: BaseAudioContext, start: () => Promise<T>): Promise<T> {
  const closed = new AbortController();
  const abortIfClosed = (): void => {
    if (context.state === 'closed') closed.abort(createAbortError(CONTEXT_CLOSED));
  };
  context.addEventListener('statechange', abortIfClosed);
  abortIfClosed();
  // Closing makes the task fail, with some other error, before the context fires its event.
  return runAbortable(closed.signal, () => start().finally(abortIfClosed)).finally(() =>
    context.removeEventListener('statechange', abortIfClosed),
  );
}

/** Builds one node. The constructor validates the shared options, before the slow steps of design and loading. */
export class NodeBuilder {
  readonly channels: number;
  readonly designer: NodeDesigner;
  readonly #kernel: KernelName;
  readonly #script: WorkletScript;
  readonly #url: string | undefined;
  readonly #platform: Platform;
  readonly context: BaseAudioContext;

  constructor(
    platform: Platform,
    context: BaseAudioContext,
    { designer, script }: NodeType,
    options: NodeOptions,
    keys: readonly string[],
  ) {
    this.#platform = platform;
    this.context = context;
    platform.checkContext(context);
    checkKeys('options', options, [...designer.keys, ...keys, 'channels', 'kernel', 'workletUrl']);
    this.designer = designer;
    this.#script = script;
    this.channels = checkInteger(
      'channels',
      withDefault(options.channels, script.kind === 'capture' ? 1 : 2),
      1,
      MAX_NODE_CHANNELS,
    );
    this.#kernel = checkKernel(options.kernel);
    const url = options.workletUrl;
    if (url !== undefined && !(url && typeof url === 'string') && getTypeName(url) !== 'URL') {
      throw new TypeError(`workletUrl must be a URL or a string that holds one; got ${formatValue(url)}`);
    }
    this.#url = url?.toString();
    if (!context.audioWorklet) {
      throw new Error(
        globalThis.isSecureContext
          ? 'This browser has no AudioWorklet; use Resampler instead of a node'
          : 'AudioWorklet needs a secure context, and this page is not one; serve it over HTTPS or from localhost',
      );
    }
  }

  /** The kernel in the form that is posted to the processor. The first use may compile it. */
  get kernel(): unknown {
    return this.designer.getKernel(this.#kernel);
  }

  loadWorklet(): Promise<string | undefined> {
    return runWhileOpen(this.context, () => loadWorklet(this.context, this.#script, this.#url));
  }

  /** Loads the worklet, constructs the node, and waits for its processor. */
  async build<C extends Client, N extends BaseNode<C>>(definition: NodeDefinition<C, N>): Promise<N> {
    const node = await this.#constructNode(definition);
    try {
      await node[INITIALIZE]();
      return node;
    } catch (error) {
      node.dispose();
      throw error;
    }
  }

  async #constructNode<C extends Client, N extends BaseNode<C>>(definition: NodeDefinition<C, N>): Promise<N> {
    const { entry, kind } = this.#script;
    const loadedFrom = await this.loadWorklet();
    if (this.context.state === 'closed') throw createAbortError(CONTEXT_CLOSED);
    try {
      const Node = definition.defineClass(defineBaseNode(this.#platform.getNodeClass(), definition.createClient));
      return new Node(this.context, getProcessorName(entry, kind), definition.options);
    } catch (cause) {
      evictModuleLoad(this.context, this.#script);
      // Another node's workletUrl caused the failure, and this node's own script has not been tried.
      if (loadedFrom !== this.#url) return this.#constructNode(definition);
      if (this.#url === undefined) throw cause;
      throw new Error(
        `workletUrl '${this.#url}' did not register the processors. It must be ${entry}/worklet.js, from this release (${cause})`,
        { cause },
      );
    }
  }
}
