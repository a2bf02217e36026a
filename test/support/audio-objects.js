// Stand-ins for Web Audio's and WebCodecs' chunks, which Node lacks and the library knows by their shape.

export function createAudioBuffer(planes, sampleRate) {
  return {
    sampleRate,
    numberOfChannels: planes.length,
    length: planes[0].length,
    getChannelData: (channel) => Float32Array.from(planes[channel]),
  };
}

/** `time` is in seconds. */
export function createAudioData(planes, sampleRate, time = 0) {
  return {
    sampleRate,
    format: 's16',
    timestamp: Math.round(time * 1e6),
    numberOfChannels: planes.length,
    numberOfFrames: planes[0].length,
    copyTo: (plane, { planeIndex, format }) => format === 'f32-planar' && plane.set(planes[planeIndex]),
  };
}
