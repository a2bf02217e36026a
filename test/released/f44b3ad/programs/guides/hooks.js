// hooks.js
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';
import { useEffect, useEffectEvent, useState } from 'react';

/** Listens while the component is mounted. Returns the error, if any. @param {(chunk: Int16Array) => void} onChunk */
export function useMicrophone(onChunk) {
  const [error, setError] = useState(/** @type {Error | undefined} */ (undefined));
  const deliver = useEffectEvent(onChunk);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function listen() {
      for await (const chunk of await openMicrophone({ outputRate: 16000, format: 's16', signal })) {
        if (!signal.aborted) deliver(chunk);
      }
    }
    listen().catch((error) => signal.aborted || setError(error));
    return () => controller.abort();
  }, []);
  return error;
}

/** @returns {{ player?: import('polyphase-resampler').PlayerNode, error?: Error }} Neither, until it is ready. */
export function usePlayer() {
  const [state, setState] = useState({});
  useEffect(() => {
    const context = new AudioContext();
    let active = true;
    createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 }).then(
      (player) => {
        if (!active) return;
        player.connect(context.destination);
        setState({ player });
      },
      (error) => active && setState({ error }),
    );
    return () => {
      active = false;
      setState({});
      context.close(); // This stops the player and its tracks.
    };
  }, []);
  return state;
}
