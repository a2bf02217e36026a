/** Reduces `levels` to at most `count` points, keeping the highest of each group so that no narrow peak is lost. */
export function peakEnvelope(levels: ArrayLike<number>, count: number): Float64Array {
  if (levels.length <= count) return Float64Array.from(levels);
  const points = new Float64Array(count).fill(-Infinity);
  for (let i = 0; i < levels.length; i++) {
    const point = Math.round((i * (count - 1)) / (levels.length - 1));
    if (levels[i] > points[point]) points[point] = levels[i];
  }
  return points;
}
