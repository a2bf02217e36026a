import { capture } from './capture.js';
import { live } from './live.js';
import { nodes } from './nodes.js';
import { player } from './player.js';
import { tracks } from './tracks.js';

/** Each case runs in the page, takes a `Bench`, and throws if it fails. */
export const CASES = {
  'the capture node': capture,
  'the player node': player,
  tracks,
  'live mode': live,
  'all nodes': nodes,
};
