/**
 * The paper's plain converter (Fig. 4), in float64: put L − 1 zeros after each sample, filter, and keep every M-th.
 * `start` is the index of the first sample, so that the ringing before time zero reaches the next stage.
 */
function convert({ samples, start }, { up, down, coefficients, delay }) {
  const filtered = new Float64Array(samples.length * up + coefficients.length);
  for (let n = 0; n < samples.length; n++) {
    for (let k = 0; samples[n] !== 0 && k < coefficients.length; k++)
      filtered[n * up + k] += samples[n] * coefficients[k];
  }
  const origin = start * up - delay;
  const first = Math.ceil(origin / down);
  const kept = [];
  for (let at = first * down - origin; at < filtered.length; at += down) kept.push(filtered[at]);
  return { samples: kept, start: first };
}

export function plainModel(input, { stages, inputRate, outputRate }) {
  const { samples, start } = stages.reduce(convert, { samples: input, start: 0 });
  return Float64Array.from(
    { length: Math.ceil((input.length * outputRate) / inputRate) },
    (_, m) => samples[m - start] ?? 0,
  );
}
