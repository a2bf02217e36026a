// Decodes Vorbis packets with libvorbis. Chromium's decoder garbles files of four or more channels.
import createDecoder from 'ogv/dist/ogv-decoder-audio-vorbis-wasm.js';
import wasmUrl from 'ogv/dist/ogv-decoder-audio-vorbis-wasm.wasm?url';
import { type Clip, checkClipLimits, joinBlocks } from './clip.ts';
import { refusal } from './refusals.ts';

/** The packets before the audio: identification, comments and codebooks. */
export const VORBIS_HEADERS = 3;
/**
 * By the number of channels, the Vorbis channel for each place in WAV's order. Vorbis has the centre second and the
 * bass last, where WAV has them third and fourth.
 */
const WAV_ORDER = [
  [],
  [0],
  [0, 1],
  [0, 2, 1],
  [0, 1, 2, 3],
  [0, 2, 1, 3, 4],
  [0, 2, 1, 5, 3, 4],
  [0, 2, 1, 6, 5, 3, 4],
  [0, 2, 1, 7, 5, 6, 3, 4],
];

/** Decodes a stream's packets, headers first. `framesAfter[i]` is how many frames there are once packet i is decoded. */
export async function decodeVorbis(packets: readonly Uint8Array[]): Promise<{ clip: Clip; framesAfter: number[] }> {
  const response = await fetch(wasmUrl);
  if (!response.ok) throw new Error(`the Vorbis decoder did not load (HTTP ${response.status})`);
  const decoder = await createDecoder({ wasmBinary: await response.arrayBuffer() });
  decoder.init(() => {});
  const badHeader = (): Error => new Error('its Vorbis header is damaged');
  for (const packet of packets.slice(0, VORBIS_HEADERS)) {
    decoder.processHeader(packet, (ok) => {
      if (!ok) throw badHeader();
    });
  }
  if (!decoder.audioFormat) throw badHeader();
  const { rate, channels } = decoder.audioFormat;
  checkClipLimits(rate, channels, 1);

  const blocks: Float32Array[][] = [];
  const framesAfter = Array<number>(VORBIS_HEADERS).fill(0);
  let frames = 0;
  for (const packet of packets.slice(VORBIS_HEADERS)) {
    // An empty packet is allowed, and holds nothing.
    if (packet.length > 0) {
      decoder.processAudio(packet, (ok) => {
        if (!ok) throw refusal(`its Vorbis data is damaged at ${(frames / rate).toFixed(2)} s`);
        const block = decoder.audioBuffer;
        if (!block?.[0]?.length) return;
        frames += block[0].length;
        checkClipLimits(rate, channels, frames);
        blocks.push(WAV_ORDER[channels].map((c) => block[c]));
      });
    }
    framesAfter.push(frames);
  }
  return { clip: joinBlocks(rate, channels, blocks), framesAfter };
}
