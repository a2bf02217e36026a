// How a polyphase stage cuts its outputs into blocks, and how a mirrored block halves the multiplications.
//
// The idea. To convert by L/M, the filter is split into L branches (eq. 62). If the filter is symmetric, the branches
// come in pairs, each the other reversed (eq. 95). Two outputs that use such a pair can share their multiplications.
//
// Which outputs pair up. Write p(k) for the tap that lies k places from the filter's centre, so that p(k) = p(−k).
// Output m is the sum of x(n) · p(mM − nL). Take any whole number c. Output position cL/2 and input position cM/2 are
// the same instant, the centre. Reflect about it: m′ = cL − m and n′ = cM − n. Then m′M − n′L = −(mM − nL), so the tap
// that joins x(n′) to y(m′) equals the tap that joins x(n) to y(m).
//
//                   n                centre               n′
//     inputs    ·   x   ·   ·   ·   ·  |  ·   ·   ·   ·   x   ·
//     outputs     ·  ·  ·  y  ·  ·  ·  |  ·  ·  ·  y  ·  ·  ·
//                          m                       m′
//
// The saving. Let a = p(mM − nL) and b = p(mM − n′L). Summing over the pairs of inputs takes four products a pair:
//
//     y(m)  = Σ a·x(n) + b·x(n′)
//     y(m′) = Σ b·x(n) + a·x(n′)
//
// Split the branch into its even and odd parts, and two products are enough:
//
//     S = Σ (a + b)/2 · (x(n) + x(n′))          y(m)  = S + D
//     D = Σ (a − b)/2 · (x(n) − x(n′))          y(m′) = S − D
//
// A mirrored block is a span of consecutive outputs around one centre. The table holds (a + b)/2 and (a − b)/2. The
// kernel "folds" the inputs into sums and differences once for the whole block, computes S and D for the block's first
// half, and "unfolds" them into both halves.
//
// The price. y(m) must wait for the inputs of y(m′), so a longer block means more latency. The further a pair lies from
// the centre, the fewer inputs its two outputs have in common, and the less is saved. And centres occur only every L/2
// outputs, so when L is large, the outputs between two mirrored blocks go into plain blocks, which share nothing.
// For 44.1 to 48 kHz (L = 160) with blocks of up to 47, one period is:
//
//     outputs   −23 … 0 … 23  |  24 … 56  |  57 … 80 … 103  |  104 … 136
//                 mirrored    |   plain   |    mirrored     |    plain
//
// Blocks of both kinds are computed in groups of four outputs, from tiles of 4 × 4 taps: see kernel/offsets.ts.
import { roundUp } from '../common/ratio.ts';
import {
  GROUP_RESULT_BYTES,
  GROUP_TILE_OFFSETS,
  PRECISE_BYTES_PER_INPUT,
  PRECISE_HEADER,
  ROW_HEADER,
  TILE_BYTES,
  VECTOR_BYTES,
} from '../kernel/offsets.ts';
import { getOldestInputIndex, type StageOutline } from './outline.ts';

/** Consecutive outputs that are computed together. `first` is counted from the start of the period. */
export interface Block {
  readonly first: number;
  readonly count: number;
  readonly mirrored: boolean;
}

/** Consecutive outputs of one kind: a single mirrored block, or a span that is cut into plain blocks. */
interface Run extends Block {
  /** The outputs in each of its blocks; the last may have fewer. */
  readonly blockOutputs: number;
}

/** Four outputs of a mirrored block's first half, from `first` on, and the tiles that their S, or their D, takes. */
export interface Group {
  readonly first: number;
  readonly tiles: number;
}

/** One way of cutting a period into runs, and its costs. */
export interface BlockPattern {
  readonly runs: readonly Run[];
  /** Outputs after which the runs repeat: a multiple of L. */
  readonly period: number;
  readonly tableBytes: number;
  /** For one output of one channel. */
  readonly multiplies: number;
  readonly cycles: number;
}

/**
 * The shortest block that can be mirrored. The kernel computes the first half of a block, middle included, four outputs
 * at a time, so that half needs four: ⌈7 / 2⌉ = 4.
 */
const MIN_MIRRORED_OUTPUTS = 7;
/** Shorter branches are never mirrored, since they leave little to save. An empirical limit. */
const MIN_MIRRORED_BRANCH_TAPS = 16;
/** A period's last group may have spare lanes, which are wasted work. They may add 4%: a chosen limit. */
const MAX_COMPUTED_PER_OUTPUT = 1.04;
/** The zero crossings, on each side of the filter's centre, within which taps are precise. An empirical choice. */
const PRECISE_ZERO_CROSSINGS = 3;

/** Processor cycles of each piece of work for one channel: an empirical fit to timings of the SIMD kernel. */
const CYCLES = {
  block: 4,
  tile: 2,
  plainGroup: 3,
  /** An S group and a D group, with their unfolding. */
  mirroredGroups: 8,
  /** Folding four pairs of inputs, and starting to fold. */
  foldTile: 2,
  foldStart: 6,
  preciseInput: 2,
};

/**
 * A precise stage sums the taps within this distance of the filter's centre in float64. They are the largest, so they
 * cause most of the rounding noise. A low-pass filter crosses zero about every max(L, M) taps. −1 if not precise.
 */
export function getPreciseRadius({ up, down, precise }: StageOutline): number {
  return precise ? PRECISE_ZERO_CROSSINGS * Math.max(up, down) : -1;
}

/**
 * The maximum number of inputs under a precise tap of any of four consecutive outputs, which span 3M at the filter's
 * rate.
 */
export function countPreciseInputs(stage: StageOutline): number {
  return stage.precise ? Math.floor((3 * stage.down + 2 * getPreciseRadius(stage)) / stage.up) + 1 : 0;
}

/** The tiles in each group of a plain block: four outputs read up to ⌊(3M + N − 1) / L⌋ + 1 inputs, four to a tile. */
export function countPlainTiles({ up, down, coefficients }: StageOutline): number {
  return Math.ceil((Math.floor((3 * down + coefficients.length - 1) / up) + 1) / 4);
}

/** The groups of a mirrored block's first half, outermost first. Each reads from its oldest input up to the centre. */
export function listMirroredGroups(stage: StageOutline, { first, count }: Block): Group[] {
  const centreInput = Math.floor(((2 * first + count - 1) * stage.down) / (2 * stage.up));
  const groups: Group[] = [];
  for (let at = 0; 2 * at < count; at += 4) {
    // The innermost group ends at the block's middle, so it may overlap the group before it.
    const start = first + Math.min(at, Math.ceil(count / 2) - 4);
    groups.push({ first: start, tiles: Math.ceil((centreInput - getOldestInputIndex(stage, start) + 1) / 4) });
  }
  return groups;
}

function getGroupBytes(tiles: number): number {
  return roundUp(GROUP_TILE_OFFSETS + 4 * tiles, VECTOR_BYTES) + TILE_BYTES * tiles;
}

/**
 * A mirrored block's scratch space, for two signals. The outermost group reads every pair of inputs. An inner group's
 * tiles start elsewhere and can end up to three pairs later, so there is always room for one more tile's pairs.
 */
function getScratchBytes(groups: readonly Group[]): number {
  const foldedBytes = VECTOR_BYTES * (groups[0].tiles + 1);
  return 2 * (2 * foldedBytes + 2 * groups.length * GROUP_RESULT_BYTES);
}

/** Adds up what a period's runs cost. tables/polyphase-table.ts writes a table of exactly `tableBytes`. */
function createPattern(stage: StageOutline, runs: Run[]): BlockPattern {
  const tiles = countPlainTiles(stage);
  const precise = countPreciseInputs(stage);
  let [period, bytes, multiplies, cycles] = [0, 0, 0, 0];
  for (const run of runs) {
    const fours = Math.ceil(run.count / 4);
    const blocks = Math.ceil(run.count / run.blockOutputs);
    period += run.count;
    bytes += blocks * ROW_HEADER + (precise && fours * (PRECISE_HEADER + PRECISE_BYTES_PER_INPUT * precise));
    cycles += blocks * CYCLES.block + fours * CYCLES.preciseInput * precise;
    if (!run.mirrored) {
      bytes += fours * getGroupBytes(tiles);
      multiplies += (run.count * stage.coefficients.length) / stage.up;
      cycles += fours * (CYCLES.tile * tiles + CYCLES.plainGroup);
      continue;
    }
    const groups = listMirroredGroups(stage, run);
    bytes += getScratchBytes(groups);
    cycles += CYCLES.foldTile * groups[0].tiles + CYCLES.foldStart;
    for (const group of groups) {
      // Once for S and once for D. A tile is 16 taps.
      bytes += 2 * getGroupBytes(group.tiles);
      multiplies += 2 * 16 * group.tiles;
      cycles += 2 * CYCLES.tile * group.tiles + CYCLES.mirroredGroups;
    }
  }
  return { runs, period, tableBytes: bytes, multiplies: multiplies / period, cycles: cycles / period };
}

/** Its blocks are whole groups: the stage's `block`, rounded down to a multiple of 4. */
function createPlainRun({ block }: StageOutline, first: number, count: number): Run {
  return { first, count, blockOutputs: Math.min(count, block & ~3), mirrored: false };
}

function createMirroredRun(first: number, count: number): Run {
  return { first, count, blockOutputs: count, mirrored: true };
}

/** One plain run: the shortest multiple of L that holds a whole block and wastes few lanes in its last group. */
function listPlainRuns(stage: StageOutline): Run[] {
  let count = roundUp(stage.block, stage.up);
  while (roundUp(count, 4) > MAX_COMPUTED_PER_OUTPUT * count) count += stage.up;
  return [createPlainRun(stage, 0, count)];
}

/** A mirrored block around output 0, another around the middle of the period, and plain runs in the two gaps. */
function listMirroredRuns(stage: StageOutline): Run[] {
  const { up, block } = stage;
  // With L = 1, the middle of any block is a centre.
  if (up === 1) return [createMirroredRun(0, block)];
  // The longest multiple of L that two blocks can cover, or L if they cannot cover that.
  const period = Math.max(up, up * Math.floor((2 * block) / up));
  // A block's length is odd if its centre is an output, and even if its centre lies between two.
  const [longestOdd, longestEven] = [(block - 1) | 1, block & ~1];
  const atStart = longestOdd;
  const atMiddle = Math.min(period % 2 ? longestEven : longestOdd, period - atStart);
  const gap = (period - atStart - atMiddle) / 2;
  let next = (1 - atStart) / 2;
  return [atStart, gap, atMiddle, gap].flatMap((count, i) => {
    const first = next;
    next += count;
    if (count === 0) return [];
    const isGap = i % 2 === 1;
    return isGap || count < MIN_MIRRORED_OUTPUTS
      ? createPlainRun(stage, first, count)
      : createMirroredRun(first, count);
  });
}

/** Whether the block and the branches are long enough, and the filter is exactly symmetric about its delay. */
function canMirror({ up, block, delay, coefficients }: StageOutline): boolean {
  const { length } = coefficients;
  if (block < MIN_MIRRORED_OUTPUTS || length < MIN_MIRRORED_BRANCH_TAPS * up || 2 * delay + 1 !== length) return false;
  // An outline has no taps yet, and those that the planner gives it will be symmetric.
  const taps = ArrayBuffer.isView(coefficients) ? (coefficients as Float64Array) : undefined;
  for (let n = 0; taps && n < delay; n++) if (taps[n] !== taps[length - 1 - n]) return false;
  return true;
}

/** Cuts a period into blocks of at most `stage.block` outputs, with mirrored blocks if they take fewer cycles. */
export function selectCheapestPattern(stage: StageOutline): BlockPattern {
  const plain = createPattern(stage, listPlainRuns(stage));
  const mirrored = canMirror(stage) && createPattern(stage, listMirroredRuns(stage));
  return mirrored && mirrored.cycles < plain.cycles ? mirrored : plain;
}

/** The inputs in the window of a block of `count` outputs, with room for whole tiles and for the precise taps. */
export function getBlockWidth(stage: StageOutline, count: number): number {
  const { up, down } = stage;
  return Math.max(Math.ceil(((count - 1) * down) / up) + 4 * countPlainTiles(stage), countPreciseInputs(stage));
}
