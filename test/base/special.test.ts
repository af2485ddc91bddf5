// Expected values are SciPy's, and for the autocorrelation the textbook form in 70-digit decimals.
import { expect, test } from 'vitest';
import { fgnAutocorrelation } from '../../src/base/numeric/fgn.js';
import { digamma, logGamma, lowerGamma, trigamma, upperGamma } from '../../src/base/numeric/gamma.js';
import { normalCdf, normalQuantile } from '../../src/base/numeric/normal.js';

const expectDigits = (actual, expected, digits) => expect(Math.abs(actual / expected - 1)).toBeLessThan(10 ** -digits);

test.each([
  [0.001, 6.907178885383853, -1000.5755719318103, 1000001.6425331959],
  [0.5, 0.5723649429247, -1.9635100260214235, 4.93480220054468],
  [3.7, 1.428072326665388, 1.1671535393615113, 0.31003785767003833],
  [12, 17.502307845873887, 2.4426616799758123, 0.0869018728717684],
  [1000000.0, 12815504.569147611, 13.81551005796419, 1.0000005000001667e-6],
])('ln Γ and its derivatives at %d', (x, value, first, second) => {
  expectDigits(logGamma(x), value, 13);
  expectDigits(digamma(x), first, 13);
  expectDigits(trigamma(x), second, 13);
});

test.each([
  [0.01, 1e-30, 0.5040472728599955, 0.4959527271400045],
  [0.5, 0.3, 0.5614219739190003, 0.4385780260809997],
  [0.5, 200, 1.0, 5.507248237212379e-89],
  [3, 4, 0.7618966944464556, 0.23810330555354436],
  [20, 3, 8.314423588191718e-11, 0.9999999999168557],
  [1000, 1100, 0.9989406767460701, 0.0010593232539299773],
  [1000000.0, 999000, 0.15865521357430365, 0.8413447864256963],
])('both tails of the gamma distribution of shape %d at %d', (a, x, lower, upper) => {
  expectDigits(lowerGamma(a, x), lower, 11);
  expectDigits(upperGamma(a, x), upper, 11);
});

test.each([
  [-37, 5.7255712225239266e-300],
  [-12, 1.776482112077653e-33],
  [-5, 2.866515718791933e-7],
  [-2.5, 0.006209665325776132],
  [-2.49, 0.006387154764943171],
  [-0.3, 0.3820885778110474],
  [1, 0.8413447460685429],
  [3, 0.9986501019683699],
])('the normal distribution and its inverse at %d', (z, p) => {
  expectDigits(normalCdf(z), p, 12);
  expectDigits(normalQuantile(p), z, 12);
});

test.each([
  [0.1, 1, -0.4256508225014825],
  [0.1, 2, -0.025832885189276344],
  [0.8, 3, 0.31096385170324986],
  [0.8, 16777216, 0.0006185193331747943],
  [0.501, 1000, 1.0159393773237907e-6],
  [0.99, 1000000000000000, 0.48625185406517957],
])('the autocorrelation of fGn with H = %d keeps its digits at lag %d', (hurst, lag, expected) => {
  expectDigits(fgnAutocorrelation(hurst, lag), expected, 12);
});

test('the ends of each range have their limits', () => {
  expect([upperGamma(2, 0), upperGamma(2, Infinity), normalCdf(-Infinity), normalCdf(Infinity)]).toEqual([1, 0, 0, 1]);
  expect([normalQuantile(0), normalQuantile(1), fgnAutocorrelation(0.5, 7)]).toEqual([-Infinity, Infinity, 0]);
});
