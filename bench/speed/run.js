import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import asc from 'assemblyscript/asc';
import { dotPlot } from '../../scripts/plots/dots.js';
import { inChromium } from '../chromium.js';
import { peerSizes, size } from '../size.js';
import { grid } from './grid.js';
import { latencyDesigns } from './latency-design.js';
import { movingSpeed } from './moving-speed.js';
import { clipMemory, coldStart, firstDesigns, soxr } from './native.js';
import { nodes } from './nodes.js';
import { opening } from './opening.js';
import { packets } from './packets.js';
import { SPEEX } from './peers.js';
import { stalls } from './stalls.js';
import { targets } from './targets.js';

let peakBytes;
const { error } = await asc.main(
  'bench/speed/peak.ts -O3 --runtime stub --enable simd --outFile peak.wasm'.split(' '),
  {
    writeFile: (_, contents) => {
      peakBytes = Uint8Array.from(contents);
    },
  },
);
if (error) throw error;

console.log(`# Node ${process.versions.node} on ${cpus()[0].model}`);
const draw = (name, ...parts) => writeFileSync(`docs/plots/${name}.svg`, dotPlot(...parts));
draw('wasm-peers', 'Microseconds for 128 stereo frames', ['Ours', 'speex SIMD', 'libsamplerate-js'], await grid());
draw('costs', 'Time, with the plain case as 1', Object.keys(SPEEX), await targets(peakBytes));
movingSpeed();
await nodes();
packets();
soxr();
coldStart();
firstDesigns();
latencyDesigns();
clipMemory();
await size();
await peerSizes();
await stalls();
await opening();
await inChromium('bench/speed/page.js', 'run', peakBytes);
