const [L, M, delay] = [3, 2, 5];
const x = [3, 1, 4, 1, 5, 9, 2, 6];
const h = [-4, -5, 0, 30, 60, 81, 60, 30, 0, -5, -4].map((tap) => tap / 81);

for (let m = 0; m < 6; m++) {
  const branch = (m * M + delay) % L;
  const newest = Math.floor((m * M + delay) / L);
  let sum = 0;
  for (let n = 0; branch + n * L < h.length; n++) sum += h[branch + n * L] * (x[newest - n] ?? 0);
  console.log(`y[${m}] = ${sum.toFixed(2)}, by branch ${branch} from x[${newest}] back`);
}
