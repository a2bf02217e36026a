// Estimates the maximum of a smooth curve from samples that may miss its peaks.

export class PeakEstimator {
  value = 0;
  /** The last two samples, the older first. */
  #x0 = Number.NaN;
  #y0 = Number.NaN;
  #x1 = Number.NaN;
  #y1 = Number.NaN;

  /**
   * Takes samples in order of increasing `x`. At a local maximum, the peak is that of the parabola through three
   * samples.
   */
  addSample(x: number, y: number): void {
    const x0 = this.#x0;
    const y0 = this.#y0;
    const x1 = this.#x1;
    const y1 = this.#y1;
    this.value = Math.max(this.value, y);
    if (y1 > y0 && y1 >= y) {
      const rise = (y1 - y0) / (x1 - x0);
      const curvature = ((y - y1) / (x - x1) - rise) / (x - x0);
      const slope = rise + curvature * (x1 - x0);
      this.value = Math.max(this.value, y1 - (slope * slope) / (4 * curvature));
    }
    this.#x0 = x1;
    this.#y0 = y1;
    this.#x1 = x;
    this.#y1 = y;
  }
}
