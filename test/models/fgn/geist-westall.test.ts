import { describe, expect, test } from 'vitest';
import { biasOfExactFgn, COLUMNS, compare, skewedTransfer } from '../../../bench/reproduce/geist-westall.js';
import { Z } from '../../support/statistics.js';

const largest = (rows, key) => Math.max(...rows.map((row) => Math.abs(row[key])));

test.each(Object.keys(COLUMNS))('%s reproduces within its sampling error', async (name) => {
  // Table 2 lies about three of its own standard errors from the expected values, which leaves little margin for ours.
  const series = name.startsWith('Table 2') ? 512 : 64;
  expect(largest(await compare(COLUMNS[name], 'paxson', series), 'score')).toBeLessThan(Z);
});

test("exact fGn falls short as in Table 2, by the bias of the sample's own mean", async () => {
  const bias = biasOfExactFgn(4096);
  (await compare(COLUMNS['Table 2, fGn 4K'], 'davies-harte', 64)).forEach(({ difference, standardError }, index) => {
    expect(Math.abs(difference - bias[index])).toBeLessThan(Z * standardError);
    expect(difference).toBeLessThan(-Z * standardError);
  });
});

test('Table 2 is not what a truncated autocorrelation gives', async () => {
  const mismatched = { ...COLUMNS['Table 2, fGn 4K'], options: { lags: 256 } };
  expect(largest(await compare(mismatched, 'paxson', 64), 'score')).toBeGreaterThan(Z);
});

describe('with a lognormal marginal of skewness 2.45, the autocorrelation at lags 1 to 64', () => {
  test("is within 0.01 of Gn256's when compensated", async () => {
    expect(largest(await skewedTransfer(true), 'difference')).toBeLessThan(0.01);
  });

  test("is over 0.03 too low in the paper's form", async () => {
    expect(Math.max(...(await skewedTransfer(false)).map(({ difference }) => difference))).toBeLessThan(-0.03);
  });
});
