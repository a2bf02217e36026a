// dist/worklet.js, for a site to host. Each of these is also bundled by itself, as the script that its node carries.
import './capture.ts';
import './player.ts';
import './round-trip.ts';
