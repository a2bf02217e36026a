// Samples the allocations of a page's AudioWorklet, through the DevTools protocol.

/** Mean bytes between samples. The smallest heap object in Chromium has 12. */
const SAMPLING_INTERVAL = 32;

/** Adds to `bytesByFunction` what was allocated under a processor's `process`, except to build and post its status. */
function collectRenderAllocations(node, bytesByFunction, isRendering = false) {
  const { functionName } = node.callFrame;
  if (functionName === 'reportStatus') return bytesByFunction;
  const isUnderProcess = isRendering || functionName === 'process';
  if (isUnderProcess && node.selfSize > 0)
    bytesByFunction[functionName] = (bytesByFunction[functionName] ?? 0) + node.selfSize;
  for (const child of node.children) collectRenderAllocations(child, bytesByFunction, isUnderProcess);
  return bytesByFunction;
}

/**
 * Call it before the page makes its context. Resolves to a function that runs `action`, and resolves to the bytes that
 * each function allocated meanwhile in rendering, collected or not. Incoming messages are handled outside rendering.
 */
export async function attachWorkletProfiler(page) {
  const session = await page.context().newCDPSession(page);
  const attached = Promise.withResolvers();
  const pendingReplies = new Map();
  session.on('Target.attachedToTarget', ({ sessionId, targetInfo }) => {
    if (targetInfo.type === 'worklet') attached.resolve(sessionId);
  });
  session.on('Target.receivedMessageFromTarget', ({ message }) => {
    const { id, result, error } = JSON.parse(message);
    if (error) pendingReplies.get(id).reject(new Error(error.message));
    else pendingReplies.get(id)?.resolve(result);
  });
  await session.send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: false, flatten: false });

  async function sendCommand(method, params) {
    const id = pendingReplies.size;
    pendingReplies.set(id, Promise.withResolvers());
    const message = JSON.stringify({ id, method, params });
    await session.send('Target.sendMessageToTarget', { sessionId: await attached.promise, message });
    return pendingReplies.get(id).promise;
  }

  return async function profileAllocations(action) {
    await sendCommand('HeapProfiler.startSampling', {
      samplingInterval: SAMPLING_INTERVAL,
      includeObjectsCollectedByMajorGC: true,
      includeObjectsCollectedByMinorGC: true,
    });
    await action();
    const { profile } = await sendCommand('HeapProfiler.stopSampling');
    return collectRenderAllocations(profile.head, {});
  };
}
