import { describe, expect, test } from 'vitest';
import { COLUMNS, compare, skewedTransfer } from '#dist/bench/reproduce/geist-westall.js';
import { Z } from '../support/statistics.js';

const largest = (rows, key) => Math.max(...rows.map((row) => Math.abs(row[key])));

test.each(Object.keys(COLUMNS))('%s reproduces within its sampling error', async (name) => {
  expect(largest(await compare(COLUMNS[name], 'paxson'), 'score')).toBeLessThan(Z);
});

test('Table 2 is not what a truncated autocorrelation gives', async () => {
  const mismatched = { ...COLUMNS['Table 2, fGn 4K'], options: { lags: 256 } };
  expect(largest(await compare(mismatched, 'paxson'), 'score')).toBeGreaterThan(Z);
});

describe('with a lognormal marginal of skewness 2.45, the autocorrelation at lags 1 to 64', () => {
  test("is within 0.01 of Gn256's when compensated", async () => {
    expect(largest(await skewedTransfer(true), 'difference')).toBeLessThan(0.01);
  });

  test("is over 0.03 too low in the paper's form", async () => {
    expect(Math.max(...(await skewedTransfer(false)).map(({ difference }) => difference))).toBeLessThan(-0.03);
  });
});
