// levels.js
/** Connects a player to the speakers, in place of `connect`. Returns a setter, from 0 to 1. @param {AudioNode} player */
export function connectWithVolume(player) {
  const { context } = player;
  const volume = new GainNode(context);
  player.connect(volume).connect(context.destination);
  /** It glides, since a jump would click. @param {number} gain */
  return (gain) => void volume.gain.setTargetAtTime(gain, context.currentTime, 0.01);
}

/** Returns a function to call on each animation frame: the RMS level in dBFS, down to −100. @param {AudioNode} source */
export function createMeter(source) {
  const analyser = new AnalyserNode(source.context);
  source.connect(analyser);
  const samples = new Float32Array(analyser.fftSize);
  return () => {
    analyser.getFloatTimeDomainData(samples);
    const power = samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length;
    return Math.max(-100, 10 * Math.log10(power));
  };
}
