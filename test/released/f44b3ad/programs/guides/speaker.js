// speaker.js
/**
 * Connects a player to the speakers, in place of `connect`. Returns a setter to call from a click, if the browser can
 * choose. When that rejects, the sound stays where it was.
 * @param {AudioNode} player @returns {((deviceId: string) => Promise<void>) | undefined}
 */
export function connectWithChoice(player) {
  const context = /** @type {AudioContext & { setSinkId?(id: string): Promise<void> }} */ (player.context);
  const output = new GainNode(context);
  player.connect(output).connect(context.destination);
  if (context.setSinkId) return context.setSinkId.bind(context);

  const element = new Audio();
  if (!element.setSinkId) return undefined;
  const relay = new MediaStreamAudioDestinationNode(context);
  element.srcObject = relay.stream;
  return async (deviceId) => {
    await element.setSinkId(deviceId);
    await element.play();
    output.disconnect();
    output.connect(relay);
  };
}
