// Live mode's speed control. A sender's clock is never quite the sound card's, so left alone the queue grows or underruns.
//
// The queue's length q moves as dq/dt = drift − trim. A Kalman filter estimates q and the drift from noisy measurements
// of q. The trim is then the drift, plus a correction that leads q to the target. Because the estimate of drift comes
// from the queue's slope alone, a pause, a skip or a new target, which only move the queue, leave it as it was.
//
// The constants are empirical: the tests in test/worklet/player/jitter-buffer/ hold them to the latency and pitch that live mode promises.

/** Seconds over which the queue is averaged for one measurement, at the least: several packets. */
export const MEASURE_SECONDS = 0.1;
/** The filter starts fast, and settles to this bandwidth, in radians a second, where jitter does not bend the pitch. */
const BANDWIDTH = 0.04;
/** The standard deviation of a measurement, in seconds: the first guess, and the least. It is learnt at `NOISE_RATE`. */
const INITIAL_NOISE = 0.004;
const MIN_NOISE = 0.001;
const NOISE_RATE = 0.02;
/** A measurement is ignored if it is over three standard deviations out, and over this many seconds. */
const MIN_OUTLIER = 0.008;
/** Outliers of one sign for this long mean that the queue has really moved. */
const STEP_SECONDS = 0.5;
/** Two such steps of one sign within this time mean that the sender's clock has changed, if a drift could explain them. */
const CLOCK_CHANGE_SECONDS = 30;
/** The correction for an error of e seconds is e · (GAIN + EXTRA_GAIN · |e|): gentle near the target, firm far from it. */
const GAIN = 0.1;
const EXTRA_GAIN = 10;
/** Under 9 cents. Only a clock that is really further off bends the pitch by more. */
const MAX_CORRECTION = 0.005;
/** Lost packets keep the queue short whatever the trim, so it goes only this far under `minDrift`. */
const MAX_LOSS_CORRECTION = 0.004;

const clampMagnitude = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

export class DriftEstimator {
  /** The fraction to play faster by. */
  trim = 0;
  /** The estimates: the mean queue in seconds, NaN until it is measured; and how much faster the sender's clock runs. */
  queueSeconds = Number.NaN;
  drift = 0;
  /** A lower bound on the drift, from the packets' spacing. */
  minDrift = -1;
  /** The estimates' variances and covariance, and a measurement's variance. */
  #queueVariance = 0;
  #driftVariance: number;
  #covariance = 0;
  #noiseVariance = INITIAL_NOISE ** 2;
  #measurementCount = 0;
  #lastSeconds = 0;
  /** Seconds of outliers in a row, negative if they are low. */
  #outlierSeconds = 0;
  /** The sign of the last step, and the seconds since. */
  #lastStepSign = 0;
  #secondsSinceStep = 0;
  readonly #maxDrift: number;

  constructor(maxDrift: number) {
    this.#maxDrift = maxDrift;
    this.#driftVariance = (maxDrift / 2) ** 2;
  }

  /** Call when the queue has jumped. It forgets the queue's length, and keeps the drift. */
  resetQueueEstimate(): void {
    this.queueSeconds = Number.NaN;
    this.trim = clampMagnitude(this.drift, this.#maxDrift);
  }

  /**
   * Jitter shows in the packets' arrivals long before `noiseVariance` has learnt of it. Only part of its range has
   * shown by then, so half of that is taken as a measurement's standard deviation.
   */
  seedNoise(seconds: number): void {
    if (this.#measurementCount > 1 / NOISE_RATE) return;
    this.#noiseVariance = Math.max(this.#noiseVariance, (seconds / 2) ** 2);
    if (this.#covariance === 0) this.#queueVariance = this.#noiseVariance;
  }

  /** Takes the queue's mean over the last `seconds`, and sets `trim`. With no `target` it only follows the clock. */
  addMeasurement(measured: number, seconds: number, target?: number): void {
    // Each mean stands for the middle of its interval.
    const elapsed = (seconds + this.#lastSeconds) / 2;
    this.#lastSeconds = seconds;
    this.#secondsSinceStep += seconds;
    this.#measurementCount++;
    if (Number.isNaN(this.queueSeconds)) this.#initializeQueueEstimate(measured);
    else this.#correctEstimates(measured - this.#predictQueue(elapsed), seconds);
    this.drift = Math.max(this.drift, this.minDrift);
    const error = this.queueSeconds - (target ?? this.queueSeconds);
    // With long packets, a full correction would overshoot before the next measurement.
    const gain = Math.min(GAIN + EXTRA_GAIN * Math.abs(error), 0.5 / seconds);
    const trim = Math.max(
      this.drift + clampMagnitude(gain * error, MAX_CORRECTION),
      this.minDrift - MAX_LOSS_CORRECTION,
    );
    this.trim = clampMagnitude(trim, this.#maxDrift);
  }

  #initializeQueueEstimate(queueSeconds: number): void {
    this.queueSeconds = queueSeconds;
    this.#queueVariance = this.#noiseVariance;
    this.#covariance = 0;
    this.#outlierSeconds = 0;
  }

  #predictQueue(seconds: number): number {
    this.queueSeconds += (this.drift - this.trim) * seconds;
    this.#queueVariance += seconds * (2 * this.#covariance + seconds * this.#driftVariance);
    this.#covariance += seconds * this.#driftVariance;
    this.#driftVariance += BANDWIDTH ** 4 * this.#noiseVariance * MEASURE_SECONDS * seconds;
    return this.queueSeconds;
  }

  /** `innovation` is the measurement less the prediction. */
  #correctEstimates(innovation: number, seconds: number): void {
    const variance = this.#queueVariance + this.#noiseVariance;
    const limit = Math.max(3 * Math.sqrt(variance), MIN_OUTLIER);
    this.#noiseVariance = Math.max(
      MIN_NOISE ** 2,
      this.#noiseVariance + NOISE_RATE * (clampMagnitude(innovation, limit) ** 2 - this.#noiseVariance),
    );
    if (Math.abs(innovation) > limit) {
      this.#recordOutlier(innovation, seconds);
      return;
    }
    const queueGain = this.#queueVariance / variance;
    const driftGain = this.#covariance / variance;
    this.queueSeconds += queueGain * innovation;
    this.drift = clampMagnitude(this.drift + driftGain * innovation, 2 * this.#maxDrift);
    this.#driftVariance -= driftGain * this.#covariance;
    this.#covariance *= 1 - queueGain;
    this.#queueVariance *= 1 - queueGain;
    this.#outlierSeconds = 0;
  }

  #recordOutlier(innovation: number, seconds: number): void {
    const sign = Math.sign(innovation);
    // One long stall is still one outlier.
    this.#outlierSeconds =
      (this.#outlierSeconds * sign > 0 ? this.#outlierSeconds : 0) + sign * Math.min(seconds, STEP_SECONDS / 2);
    if (Math.abs(this.#outlierSeconds) < STEP_SECONDS) return;
    const couldBeDrift = Math.abs(innovation) < 2 * this.#maxDrift * this.#secondsSinceStep;
    if (sign === this.#lastStepSign && this.#secondsSinceStep < CLOCK_CHANGE_SECONDS && couldBeDrift) {
      this.#driftVariance = (this.#maxDrift / 2) ** 2;
    }
    this.#lastStepSign = sign;
    this.#secondsSinceStep = 0;
    this.#initializeQueueEstimate(this.queueSeconds + innovation);
  }
}
