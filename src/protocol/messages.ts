// The messages between a client, on the page or in a Worker, and its processor on the audio thread.
import type { EnginePlan } from '../engine/engine.ts';
import type { SampleArrays, SampleFormat } from '../pcm/formats.ts';
import type { PreparedRoundTrip } from '../plan/prepare.ts';
import type { PlayerCommand, PlayerReport, PlayerRpcRequest } from './player-messages.ts';

export type { EnginePlan, PreparedRoundTrip };

export const NODE_KINDS = ['capture', 'player', 'round-trip'] as const;
export type NodeKind = (typeof NODE_KINDS)[number];
/** The entries that have processors of their own. */
export type EntryName = 'polyphase-resampler' | 'polyphase-resampler/lite';

/**
 * The number is the version of these messages, the processors' options and the kernel's tables. Raise it with any change that
 * an older worklet script would misread, so that two releases can share a context.
 */
export function getProcessorName(entry: EntryName, kind: NodeKind): string {
  return `${entry}/5/${kind}`;
}

/** Messages that a processor answers with a reply. */
export type RpcRequest =
  | PlayerRpcRequest
  | { readonly type: 'sync' | 'end' }
  | { readonly type: 'plan'; readonly plan: EnginePlan | PreparedRoundTrip }
  | { readonly type: 'pause-capture'; readonly paused: boolean };

/** From a microphone node to its processor, which relays it to the capture's clients. */
export type DeviceEvent =
  /** Ends the capture. Its stream fails with a `NotFoundError` after the last chunk. */
  { readonly type: 'device-lost'; readonly message: string } | { readonly type: 'track-mute'; readonly muted: boolean };

/** From a client to a processor, which trusts it: plans, like all else, are checked before they are sent. */
export type Request =
  | (RpcRequest & { readonly id: number })
  | PlayerCommand
  | DeviceEvent
  | { readonly type: 'mute-capture'; readonly muted: boolean }
  | { readonly type: 'attach'; readonly port: Port; readonly client: number }
  /** A Worker has gone: the one at this port, or the one that the page attached as `client`. */
  | { readonly type: 'detach'; readonly client?: number }
  | { readonly type: 'dispose' };

export interface Chunk {
  type: 'chunk';
  samples: SampleArrays[SampleFormat] | undefined;
  /** The context's time at the first frame. */
  time: number;
  clips: number;
}

/** From a processor to a client. */
export type Report =
  | { readonly type: 'reply'; readonly id: number; readonly value?: unknown; readonly error?: string }
  | { readonly type: 'failed'; readonly message: string }
  /** The processor has done all of its work, and will post no more messages. */
  | { readonly type: 'retired' }
  /** A capture's chunks go to another client from now on. */
  | { readonly type: 'closed' }
  /** The Worker that took a capture's chunks has gone, and they go nowhere. */
  | { readonly type: 'reader-gone' }
  | { readonly type: 'capture-status'; readonly paused: boolean; readonly clips: number }
  | DeviceEvent
  | Chunk
  | PlayerReport;

/** The part of a MessagePort that a page, a Worker, a worklet and Node have in common. */
export interface Port {
  // biome-ignore lint/suspicious/noExplicitAny: each platform has its own MessageEvent, and some have none.
  onmessage: ((event: any) => void) | null;
  postMessage(message: unknown, transfer?: object[]): void;
  close(): void;
}
