const [x1, x2, x3, x4, x5] = [1, 4, 1, 5, 9]; // x[1] to x[5] of step 3

const S = -2 * (x1 + x5) + 12.5 * (x2 + x4) + 60 * x3;
const D = -2 * (x1 - x5) + 17.5 * (x2 - x4);
console.log(`y[4] = ${((S + D) / 81).toFixed(2)}, y[5] = ${((S - D) / 81).toFixed(2)}`);
