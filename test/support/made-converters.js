// Converters whose filters are known exactly, for testing the meter. They share no code with it, or with the library.
// Each puts L − 1 zeros after every frame, filters with `taps`, and keeps every Mth. Tap number `origin` is at time 0.

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));

function ratioOf(inputRate, outputRate) {
  const common = gcd(inputRate, outputRate);
  return { inputRate, outputRate, L: outputRate / common, M: inputRate / common };
}

/** Repeats the last input frame. */
export function hold(inputRate, outputRate) {
  const ratio = ratioOf(inputRate, outputRate);
  return { ...ratio, taps: new Float64Array(ratio.L).fill(1), origin: 0 };
}

export function linear(inputRate, outputRate) {
  const ratio = ratioOf(inputRate, outputRate);
  const origin = ratio.L - 1;
  return { ...ratio, taps: new Float64Array(2 * origin + 1).map((_, k) => 1 - Math.abs(k - origin) / ratio.L), origin };
}

function bessel(x) {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-18 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/**
 * A windowed sinc of `length` samples of the lower rate, for `attenuation` dB. Its stopband starts at about the lower
 * Nyquist frequency, unless it `straddles`: then that is the middle of its transition band.
 */
export function kaiser(inputRate, outputRate, { length, attenuation, straddles = false }) {
  const ratio = ratioOf(inputRate, outputRate);
  const perSample = Math.max(ratio.L, ratio.M);
  const cutoff = straddles ? 1 : 1 - (attenuation - 7.95) / (14.36 * length);
  const beta = 0.1102 * (attenuation - 8.7);
  const origin = (length * perSample) / 2;
  const scale = (cutoff * ratio.L) / perSample / bessel(beta);
  const taps = new Float64Array(2 * origin + 1).map((_, k) => {
    const x = (Math.PI * cutoff * (k - origin)) / perSample;
    return scale * (x === 0 ? 1 : Math.sin(x) / x) * bessel(beta * Math.sqrt(1 - (k / origin - 1) ** 2));
  });
  return { ...ratio, taps, origin };
}

/** In place, and unscaled. `sign` is that of the exponent. */
function transform(real, imaginary, sign) {
  const size = real.length;
  for (let half = size / 2; half >= 1; half /= 2) {
    for (let k = 0; k < half; k++) {
      const [cos, sin] = [Math.cos((Math.PI * k) / half), sign * Math.sin((Math.PI * k) / half)];
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const x = real[a] - real[b];
        const y = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = x * cos - y * sin;
        imaginary[b] = x * sin + y * cos;
      }
    }
  }
  for (let n = 0; n < size; n++) {
    let reversed = 0;
    for (let bit = 1; bit < size; bit *= 2) reversed = 2 * reversed + (n & bit ? 1 : 0);
    if (reversed > n) for (const part of [real, imaginary]) [part[n], part[reversed]] = [part[reversed], part[n]];
  }
}

/** Moves a linear-phase converter `share` of the way to minimum phase, which is found from the cepstrum. */
export function towardMinimumPhase(converter, share) {
  const { taps, origin } = converter;
  const size = 2 ** Math.ceil(Math.log2(32 * taps.length));
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  real.set(taps);
  transform(real, imaginary, -1);
  const gains = real.map((value, k) => Math.hypot(value, imaginary[k]) + 1e-9);
  real.set(gains.map(Math.log));
  transform(real, imaginary.fill(0), 1);
  real.set(real.map((value, n) => (n > 0 && n < size / 2 ? (2 * value) / size : 0)));
  transform(real, imaginary.fill(0), -1);
  for (let k = 0; k < size; k++) {
    const phase = share * imaginary[k] - ((1 - share) * 2 * Math.PI * origin * (k < size / 2 ? k : k - size)) / size;
    [real[k], imaginary[k]] = [(gains[k] * Math.cos(phase)) / size, (gains[k] * Math.sin(phase)) / size];
  }
  transform(real, imaginary, 1);
  return { ...converter, taps: real.slice(0, taps.length), origin: 0 };
}

/** Adds a copy of the input, at `level` dB and so many seconds late, or early if negative. */
export const withEcho = (converter, level, seconds) => ({
  ...converter,
  echo: { gain: 10 ** (level / 20), frames: Math.round(seconds * converter.inputRate) },
});

/** Works in float64, and rounds once at the end. */
export function convert({ L, M, taps, origin, echo }, samples) {
  const input = Float64Array.from(samples);
  if (echo) for (let n = 0; n < input.length; n++) input[n] += echo.gain * (samples[n - echo.frames] ?? 0);
  const output = new Float32Array(Math.ceil((input.length * L) / M));
  for (let m = 0; m < output.length; m++) {
    const at = m * M + origin;
    let n = Math.min(Math.floor(at / L), input.length - 1);
    let sum = 0;
    for (let k = (at - n * L) | 0; k < taps.length && n >= 0; k += L) sum += taps[k] * input[n--];
    output[m] = sum;
  }
  return output;
}

/** Repeats the frame at `index` so many times, or if `count` is negative, drops so many from there. */
export function slipped(samples, index, count) {
  const output = new Float32Array(samples.length + count).fill(samples[index]);
  output.set(samples.subarray(0, index));
  output.set(samples.subarray(index + Math.max(0, -count)), index + Math.max(0, count));
  return output;
}

export const rounded = (samples, bits) => samples.map((value) => Math.round(value * 2 ** (bits - 1)) / 2 ** (bits - 1));
