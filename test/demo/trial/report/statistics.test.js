import { expect, test } from 'vitest';
import { confidenceHalfWidth, pValue } from '../../../../demo/trial/report/statistics.ts';

test('binomial p-values and t intervals have their tabled values', () => {
  expect([pValue(12, 16), pValue(0, 16), pValue(10, 10), pValue(1001, 2001)].map((p) => p.toPrecision(3))).toEqual([
    '0.0384',
    '1.00',
    '0.000977',
    '0.500',
  ]);
  expect(confidenceHalfWidth([0, 2])).toBeCloseTo(12.706, 2);
  expect(confidenceHalfWidth([1, 2, 3, 4, 5])).toBeCloseTo(2.776 * Math.sqrt(0.5), 3);
});
