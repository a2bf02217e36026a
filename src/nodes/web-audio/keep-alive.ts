import { type BaseNode, RPC } from './base-node.ts';
import type { Client } from './client.ts';

/**
 * Returns a `connect` method that also connects `node` to the destination through a zero gain. Chromium renders a node
 * whose output is unconnected or reaches the destination, but not one whose output reaches only other nodes.
 */
export function createKeepAliveConnect(node: BaseNode<Client>): AudioNode['connect'] {
  const rpc = node[RPC];
  const connect: (destination: AudioNode) => AudioNode = node.connect;
  let sink: GainNode | undefined;
  rpc.onClose(() => sink?.disconnect());
  return ((...parameters: [AudioNode]) => {
    const connected = connect.apply(node, parameters);
    if (rpc.error || rpc.retired) return connected;
    sink ??= node.context.createGain();
    sink.gain.value = 0;
    connect.call(node, sink).connect(node.context.destination);
    return connected;
  }) as AudioNode['connect'];
}
