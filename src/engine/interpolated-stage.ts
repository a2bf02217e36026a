// A stage of any ratio, which may change while it runs.
//
// A table of L branches would be too large for an awkward ratio, and cannot follow a changing one. So this stage holds
// the impulse response as a continuous curve, and computes the branch for wherever an output falls between two inputs:
//
// - Usually from rows. The interval between two inputs is divided into equal parts, and each part has a row that gives
//   every tap as a parabola. A row is fitted to the curve when it is first needed.
// - Directly from the curve, which is slower, while a ramp or frequent steps keep changing the curve's stretch,
//   which invalidates the rows.
import { roundUp } from '../common/ratio.ts';
import type { Arena } from '../kernel/arena.ts';
import type { Kernel } from '../kernel/kernel.ts';
import {
  CHEBYSHEV_NODE,
  PARABOLA_BYTES,
  PARABOLA_C0,
  PARABOLA_C1,
  PARABOLA_C2,
  ROW_HEADER,
  ROW_WIDTH_MULTIPLE,
  SAMPLING_BYTES,
  SAMPLING_GAIN,
  SAMPLING_POSITION,
  SAMPLING_SLOPE,
  STATE_DENOMINATOR,
  STATE_FIRST_STRIDE,
  STATE_FOLD_STEPS,
  STATE_INDEX_INCREMENT,
  STATE_MISSING_ROW,
  STATE_NUMERATOR,
  STATE_NUMERATOR_INCREMENT,
  STATE_ROW_FLAGS,
  STATE_ROW_SCALE,
  STATE_ROWS,
  STATE_SECOND_START,
  STATE_SECOND_STRIDE,
  VECTOR_BYTES,
} from '../kernel/offsets.ts';
import { CurveExtent } from '../plan/curve-extent.ts';
import type { PreparedStage } from '../plan/prepare.ts';
import { zeroIfNegligible } from '../plan/tables/negligible-taps.ts';
import { Clock, MAX_TRIM } from './clock.ts';
import { RunningStage } from './running-stage.ts';

/** Where in a row `fitRow` expects the curve's values at u = 0, −1 and 1. */
const NODE_OFFSETS = [PARABOLA_C0, PARABOLA_C1, PARABOLA_C2];
/** Scratch space for one tap's values at u = −1, 0 and 1. */
const nodes = new Float64Array(3);

/**
 * Rounding grows with the terms that are added to a large float32 sum. So a row of more than `WIDE_ROW_TAPS` taps is totalled
 * in float64, after every few steps of eight taps. So is any row of a precise stage whose response is lopsided, since its
 * large taps are spread out and cannot all come last. Any other precise row is totalled in float64 once, at its end.
 * The figures are empirical.
 */
const WIDE_ROW_TAPS = 512;
const WIDE_FOLD_STEPS = 8;
const ASYMMETRIC_FOLD_STEPS = 2;
/** The one width that the kernel takes besides multiples of 8. It is that of a live stream's last stage at `high`. */
const SHORT_ROW_TAPS = 20;
/** Taps count as large within this many samples of time zero, or four times as far into a lopsided tail. Empirical. */
const LARGE_TAP_REACH = 4;
/** The SIMD kernel steps along the curve in 2⁻³² of a piece. Positions use the same step, or a wide row's taps would slip. */
const SLOPE_STEPS = 2 ** 32;
/**
 * The outputs that a row must serve to amortize its filling. That reads the curve three times, where a direct output
 * reads it once, and the row's own outputs are not free. Empirical.
 */
const BREAK_EVEN_OUTPUTS = 5;

export class InterpolatedStage extends RunningStage {
  readonly width: number;
  readonly clock: Clock;
  /** A scratch clock, which is advanced to count outputs without modifying `clock`. */
  readonly #scratchClock: Clock;
  readonly #extent: CurveExtent;
  /** Cached in a field, since looking a function up among a WebAssembly module's exports is slow. */
  readonly #filterInterpolated: Kernel['filterInterpolated'];
  /** Pointers to the tables that kernel/offsets.ts lays out. `directRow` is a polyphase row for a single output. */
  readonly #curve: number;
  readonly #state: number;
  readonly #sampling: number;
  readonly #directRow: number;
  readonly #rows: number;
  readonly #rowCacheBytes: number;
  /** The inputs from one output to the next at the lowest speed. */
  readonly #minIncrement: number;
  /** The inputs that are kept before an output's position: enough for the highest speed, with the width rounded up. */
  readonly #lookbehindFrames: number;
  /** The maximum decrease of `clock.lookaheadFrames` when speed falls. Pending outputs are then ready at once. */
  readonly #maxLookaheadDecrease: number;
  /** The stretch that the rows are for, the number of rows (0 if they do not fit the cache), and the taps in each. */
  #rowStretch = 0;
  #rowCount = 0;
  #rowWidth = 0;
  /** The stretch of the last output outside a ramp, and the outputs for which it must still hold to amortize its rows. */
  #steadyStretch = 0;
  #framesToBreakEven = 0;
  /** Whether the previous stretch changed before break-even. The current one then gets rows only after break-even. */
  #previousStretchWasShort = false;
  readonly #filter: PreparedStage;

  constructor(arena: Arena, filter: PreparedStage, speedRange: readonly [number, number] | undefined) {
    super(arena);
    this.#filter = filter;
    const { up, down } = filter;
    const [minSpeed, maxSpeed] = speedRange ?? [1, 1];
    const extent = new CurveExtent(filter);
    const minStretch = extent.getStretch((minSpeed * down) / up);
    const maxStretch = extent.getStretch((maxSpeed * down) / up);
    this.#extent = extent;
    this.clock = new Clock(up, down, extent);
    this.#scratchClock = new Clock(up, down, extent);
    this.clock.setSpeed(Math.min(maxSpeed, Math.max(minSpeed, 1)), 0);
    this.#minIncrement = ((minSpeed * down) / up) * (speedRange ? 1 - MAX_TRIM : 1);
    this.#lookbehindFrames = Math.floor(extent.behind * maxStretch) + ROW_WIDTH_MULTIPLE;
    this.width = this.#lookbehindFrames + Math.ceil(extent.ahead * maxStretch) + 2;
    this.#maxLookaheadDecrease = Math.ceil(extent.ahead * (maxStretch - minStretch)) + 1;
    this.#curve = arena.shareTable(filter.table);
    this.#state = arena.allocate(STATE_ROW_FLAGS + 4 * extent.curve.phases);
    this.#filterInterpolated = arena.kernel.filterInterpolated;
    this.#sampling = arena.allocate(SAMPLING_BYTES);
    this.#directRow = arena.allocate(ROW_HEADER + 4 * this.width);
    this.#rowCacheBytes = extent.getRowCacheBytes(maxStretch);
    this.#rows = arena.allocate(this.#rowCacheBytes);
  }

  getHistoryFrames(): number {
    return this.#lookbehindFrames + Math.ceil((this.outputLeadFrames * this.#filter.down) / this.#filter.up) + 1;
  }

  getPreRingingFrames(inputFrames: number): number {
    return Math.ceil((inputFrames + this.clock.lookaheadFrames) / this.#minIncrement);
  }

  alignLeadingFrames(outputFrames: number): number {
    return outputFrames;
  }

  getMaxOutputFrames(inputFrames: number): number {
    return Math.ceil((inputFrames + this.#maxLookaheadDecrease) / this.#minIncrement) + 1;
  }

  getOutputFrames(inputFrames: number): number {
    this.#scratchClock.copyFrom(this.clock);
    return this.#scratchClock.advanceTo(this.bufferedFrames + inputFrames, true);
  }

  /** The count of remaining outputs that lie before input position `end` of the stream. */
  countOutputsBefore(end: number): number {
    this.#scratchClock.copyFrom(this.clock);
    return this.#scratchClock.advanceTo(end - this.origin, false);
  }

  getRequiredInputFrames(outputFrames: number): number {
    if (outputFrames <= 0) return 0;
    const scratchClock = this.#scratchClock;
    scratchClock.copyFrom(this.clock);
    let newest = 0;
    // While speed falls the filter shrinks, so an earlier output may need a newer input than the last output does.
    for (; outputFrames > 1 && scratchClock.rampFrames > 0; outputFrames--, scratchClock.tick())
      newest = Math.max(newest, scratchClock.inputIndex + scratchClock.lookaheadFrames);
    scratchClock.advanceBy(outputFrames - 1);
    return Math.max(
      0,
      Math.max(newest, scratchClock.inputIndex + scratchClock.lookaheadFrames) + 1 - this.bufferedFrames,
    );
  }

  /** Copies another stage's speed and ramp, and puts the next output at input position `position` of the stream. */
  syncClock(other: InterpolatedStage, position: number): void {
    const { clock } = this;
    const inputIndex = Math.floor(position);
    clock.copyFrom(other.clock);
    clock.inputIndex = inputIndex - this.origin;
    clock.numerator = Math.floor((position - inputIndex) * clock.denominator);
  }

  run(output: number): number {
    const { clock, bufferedFrames } = this;
    let outputFrames = 0;
    while (clock.inputIndex + clock.lookaheadFrames < bufferedFrames) {
      if (clock.rampFrames > 0 && clock.stretch > 1) outputFrames += this.#runDirect(output + 4 * outputFrames);
      else outputFrames += this.#filterAtConstantSpeed(output + 4 * outputFrames);
    }
    return outputFrames;
  }

  /**
   * Computes outputs at a stretch that is not ramping, in the cheaper way, and returns their count. The choice counts
   * outputs and never calls, so it is the same however the input is split.
   */
  #filterAtConstantSpeed(output: number): number {
    const { stretch } = this.clock;
    if (stretch !== this.#steadyStretch && this.clock.rampFrames === 0) {
      this.#steadyStretch = stretch;
      this.#previousStretchWasShort = this.#framesToBreakEven > 0;
      this.#framesToBreakEven = BREAK_EVEN_OUTPUTS * Math.ceil(this.#extent.curve.phases / stretch);
    }
    const prefersRows = stretch === 1 || !this.#previousStretchWasShort || this.#framesToBreakEven === 0;
    if (prefersRows && stretch !== this.#rowStretch) this.#clearRows();
    const outputFrames = prefersRows && this.#rowCount > 0 ? this.#runRows(output) : this.#runDirect(output);
    this.#framesToBreakEven = Math.max(0, this.#framesToBreakEven - outputFrames);
    return outputFrames;
  }

  /**
   * Computes outputs from the rows, and returns their count: one during a ramp, where the increment keeps changing,
   * and otherwise as many as have their inputs. If the next output's row is empty, fills that row and returns 0.
   */
  #runRows(output: number): number {
    const { clock } = this;
    const state = this.#state;
    const rowWidth = this.#rowWidth;
    const { f64, i32 } = this.arena;
    f64[(state + STATE_NUMERATOR) >> 3] = clock.numerator;
    f64[(state + STATE_NUMERATOR_INCREMENT) >> 3] = clock.numeratorIncrement;
    f64[(state + STATE_DENOMINATOR) >> 3] = clock.denominator;
    // Slightly under the true value, so that rounding never gives a row past the last.
    f64[(state + STATE_ROW_SCALE) >> 3] = (this.#rowCount - 1e-9) / clock.denominator;
    i32[(state + STATE_INDEX_INCREMENT) >> 2] = 4 * clock.indexIncrement;
    const maxAdvance =
      clock.rampFrames > 0 ? -1 : 4 * (this.bufferedFrames - 1 - clock.inputIndex - clock.lookaheadFrames);
    const from = this.input + 4 * (clock.inputIndex + clock.lookaheadFrames + 1 - rowWidth);
    const outputFrames = this.#filterInterpolated(
      from,
      output,
      this.stride,
      this.channels,
      state,
      rowWidth,
      maxAdvance,
    );
    if (outputFrames === 0) this.#fillRow(i32[(state + STATE_MISSING_ROW) >> 2]);
    else if (clock.rampFrames > 0) clock.tick();
    else clock.advanceBy(outputFrames);
    return outputFrames;
  }

  /** Sizes the rows for the present stretch, and marks them all empty. */
  #clearRows(): void {
    const extent = this.#extent;
    const state = this.#state;
    const { i32 } = this.arena;
    const { stretch } = this.clock;
    this.#rowStretch = stretch;
    const centred = extent.ahead > extent.behind / 2;
    const isShort = centred && !this.#filter.precise && roundUp(extent.getReach(stretch), 4) === SHORT_ROW_TAPS;
    this.#rowWidth = isShort ? SHORT_ROW_TAPS : extent.getWidth(stretch);
    this.#rowCount = Math.ceil(extent.curve.phases / stretch);
    if (PARABOLA_BYTES * this.#rowWidth * this.#rowCount > this.#rowCacheBytes) this.#rowCount = 0;
    const flags = (state + STATE_ROW_FLAGS) >> 2;
    i32.fill(0, flags, flags + this.#rowCount);
    i32[(state + STATE_ROWS) >> 2] = this.#rows;
    // Summing the largest taps last keeps rounding small. With linear phase they are in the middle, so the two cursors
    // close in from the ends. With minimum phase they meet the newest inputs, so both cursors run forward.
    i32[(state + STATE_SECOND_START) >> 2] = centred ? 4 * this.#rowWidth - VECTOR_BYTES : VECTOR_BYTES;
    i32[(state + STATE_FIRST_STRIDE) >> 2] = centred ? VECTOR_BYTES : 2 * VECTOR_BYTES;
    i32[(state + STATE_SECOND_STRIDE) >> 2] = centred ? -VECTOR_BYTES : 2 * VECTOR_BYTES;
    const wideSteps = this.#rowWidth > WIDE_ROW_TAPS ? WIDE_FOLD_STEPS : this.#filter.precise ? this.#rowWidth : 0;
    i32[(state + STATE_FOLD_STEPS) >> 2] =
      this.#filter.precise && extent.isAsymmetric ? ASYMMETRIC_FOLD_STEPS : wideSteps;
  }

  /** Reads the curve at a row's three nodes, and fits a parabola through each tap's three values. */
  #fillRow(index: number): void {
    const { arena } = this;
    const rowWidth = this.#rowWidth;
    const row = this.#rows + PARABOLA_BYTES * rowWidth * index;
    for (let node = 0; node < 3; node++) {
      const u = node === 2 ? 1 : 0 - node;
      arena.f64[(this.#sampling + SAMPLING_POSITION) >> 3] = (index + 0.5 + u * CHEBYSHEV_NODE) / this.#rowCount;
      this.#readCurve(row + NODE_OFFSETS[node], 4 * PARABOLA_BYTES, rowWidth);
    }
    arena.kernel.fitRow(row, rowWidth);
    if (this.#filter.cubics) this.#refitLargeTaps(row, index, this.#filter.cubics);
    arena.i32[((this.#state + STATE_ROW_FLAGS) >> 2) + index] = 1;
  }

  /**
   * Fits a row's large taps again in float64, so that each coefficient is rounded once. At a simple ratio the outputs use
   * only a few sets of taps, whose rounding then makes an image instead of averaging to noise.
   */
  #refitLargeTaps(row: number, index: number, c: Float64Array): void {
    const extent = this.#extent;
    const rowWidth = this.#rowWidth;
    const rowCount = this.#rowCount;
    const { delay } = this.#filter;
    const { lookaheadFrames, stretch } = this.clock;
    const { f32 } = this.arena;
    const piecesPerInput = Math.round((SLOPE_STEPS * extent.curve.density) / stretch) / SLOPE_STEPS;
    const nodeSpacing = (CHEBYSHEV_NODE / rowCount) * piecesPerInput;
    // The taps that line up with the output, and the lobes around them.
    const alignedTap = rowWidth - 1 - lookaheadFrames;
    const first = Math.max(0, alignedTap - Math.ceil((extent.isAsymmetric ? 4 : 1) * LARGE_TAP_REACH * stretch));
    const last = Math.min(rowWidth - 1, alignedTap + Math.ceil(LARGE_TAP_REACH * stretch));
    for (let k = first; k <= last; k++) {
      const tap = row + PARABOLA_BYTES * (k & ~3) + 4 * (k & 3);
      const centre = delay + ((index + 0.5) / rowCount + alignedTap - k) * piecesPerInput;
      for (let node = 0; node < 3; node++) {
        const position = centre + (node - 1) * nodeSpacing;
        const piece = Math.floor(position);
        const u = position - piece;
        const i = 4 * piece;
        const inside = piece >= 0 && piece < extent.pieces;
        nodes[node] = inside ? (c[i] + u * (c[i + 1] + u * (c[i + 2] + u * c[i + 3]))) / stretch : 0;
      }
      f32[(tap + PARABOLA_C0) >> 2] = zeroIfNegligible(nodes[1]);
      f32[(tap + PARABOLA_C1) >> 2] = zeroIfNegligible((nodes[2] - nodes[0]) / 2);
      f32[(tap + PARABOLA_C2) >> 2] = zeroIfNegligible((nodes[2] + nodes[0]) / 2 - nodes[1]);
    }
  }

  /** Computes one output, with taps read straight off the curve, and returns 1. */
  #runDirect(output: number): number {
    const { clock, arena } = this;
    const width = roundUp(
      clock.lookaheadFrames + Math.floor(this.#extent.behind * clock.stretch) + 1,
      ROW_WIDTH_MULTIPLE,
    );
    arena.f64[(this.#sampling + SAMPLING_POSITION) >> 3] = clock.numerator / clock.denominator;
    this.#readCurve(this.#directRow + ROW_HEADER, VECTOR_BYTES, width);
    const from = this.input + 4 * (clock.inputIndex + clock.lookaheadFrames + 1 - width);
    arena.kernel.filterPolyphaseRows(from, output, this.stride, this.channels, this.#directRow, width, 1);
    clock.tick();
    return 1;
  }

  /**
   * Writes the `width` taps of an output that lies some fraction past an input, oldest input first. The caller leaves
   * that fraction at SAMPLING_POSITION, because a float that is passed as an argument can be boxed, which would
   * allocate on the audio thread.
   */
  #readCurve(out: number, outStride: number, width: number): void {
    const { f64, kernel } = this.arena;
    const { lookaheadFrames, stretch } = this.clock;
    const position = (this.#sampling + SAMPLING_POSITION) >> 3;
    const piecesPerInput = Math.round((SLOPE_STEPS * this.#extent.curve.density) / stretch) / SLOPE_STEPS;
    f64[position] = this.#filter.delay + (f64[position] + width - 1 - lookaheadFrames) * piecesPerInput;
    f64[(this.#sampling + SAMPLING_SLOPE) >> 3] = -piecesPerInput;
    // A stretched response meets more inputs, so it is scaled down to keep its gain.
    f64[(this.#sampling + SAMPLING_GAIN) >> 3] = 1 / stretch;
    kernel.sampleCurve(out, outStride, width, this.#curve, this.#extent.pieces, this.#sampling);
  }

  protected resetPosition(): void {
    this.#steadyStretch = 0;
    this.#framesToBreakEven = 0;
    this.clock.inputIndex = -this.origin;
    this.clock.numerator = 0;
    this.clock.advanceBy(-this.outputLeadFrames);
  }

  protected skipOutputs(outputFrames: number): void {
    this.clock.advanceBy(outputFrames);
  }

  protected getOldestRequiredIndex(): number {
    return Math.max(0, this.clock.inputIndex - this.#lookbehindFrames);
  }

  protected shiftIndices(inputFrames: number): void {
    this.clock.inputIndex -= inputFrames;
  }
}
