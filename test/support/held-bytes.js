/** The memory that is in use once garbage has been collected. Node must have been started with --expose-gc. */
export function heldBytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
