// dist/lite/worklet.js, for a site to host. Each import is also the entry point of its node's inline script.
import './capture.ts';
import './player.ts';
