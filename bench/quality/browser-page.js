// The browser's own two conversions of a probe. Each resolves to its float samples in base64, which leaves a page quickly.

const fetchProbe = async (rate) => (await fetch(`/probe-${rate}.wav`)).arrayBuffer();
const decode = (file, rate) => new OfflineAudioContext(1, 1, rate).decodeAudioData(file);

function base64Of(buffer) {
  const samples = buffer.getChannelData(0);
  return new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength).toBase64();
}

export async function viaBufferSource({ inputRate, outputRate }) {
  const buffer = await decode(await fetchProbe(inputRate), inputRate);
  const context = new OfflineAudioContext(1, Math.ceil(buffer.duration * outputRate), outputRate);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  return base64Of(await context.startRendering());
}

export async function viaDecoding({ inputRate, outputRate }) {
  return base64Of(await decode(await fetchProbe(inputRate), outputRate));
}
