// Each estimator against its textbook definition, at lengths that are no power of two.
import { describe, expect, it } from 'vitest';
import { analyze } from '../../index.js';
import { DAUBECHIES } from '../../src/analysis/hurst/wavelet-spectrum.js';
import { mean, sum, variance } from '../support/statistics.js';
import { autoregression, seriesOf } from './samples.js';

const upTo = (n) => Array.from({ length: n }, (_, index) => index);
const dot = (a, b) => sum(a.map((value, index) => value * b[index]));
const centre = (values) => ((level) => values.map((value) => value - level))(mean(values));
const slope = (x, y) => dot(centre(x), y) / dot(centre(x), x);
const windowsOf = (values, size) =>
  upTo(Math.floor(values.length / size)).map((i) => values.slice(i * size, (i + 1) * size));

function plainPeriodogram(values) {
  const n = values.length;
  return upTo(Math.floor((n - 1) / 2)).map((index) => {
    const angle = (2 * Math.PI * (index + 1)) / n;
    const part = (wave) => sum(values.map((value, t) => value * wave(angle * t)));
    return { angle, power: (part(Math.cos) ** 2 + part(Math.sin) ** 2) / n };
  });
}

/** Sinai's series, with its remainder as an integral. */
function fgnSpectrum(angle, hurst) {
  const term = (k, power) => (2 * Math.PI * k + angle) ** power + (2 * Math.PI * k - angle) ** power;
  let total = angle ** (-2 * hurst - 1) + term(40.5, -2 * hurst) / (4 * Math.PI * hurst);
  for (let k = 1; k <= 40; k++) total += term(k, -2 * hurst - 1);
  return (1 - Math.cos(angle)) * total;
}

function expectMostLikely(hurst, ordinates, spectrum) {
  const objective = (h) => {
    const densities = ordinates.map(({ angle }) => spectrum(angle, h));
    return Math.log(mean(ordinates.map(({ power }, j) => power / densities[j]))) + mean(densities.map(Math.log));
  };
  // Both neighbours are worse only if the true minimum is within half a step.
  for (const step of [-2e-5, 2e-5]) expect(objective(hurst + step)).toBeGreaterThan(objective(hurst));
}

/** The residuals about a polynomial, by Gram–Schmidt. */
function detrended(values, order) {
  const without = (vector, basis) =>
    basis.reduce((rest, axis) => {
      const share = dot(rest, axis) / dot(axis, axis);
      return rest.map((value, t) => value - share * axis[t]);
    }, vector);
  const basis = [];
  for (const power of upTo(order + 1))
    basis.push(
      without(
        values.map((_, t) => t ** power),
        basis,
      ),
    );
  return without(values, basis);
}

describe.each([1009, 1222])('%i values', (n) => {
  const values = Array.from(autoregression(n, 0.4, n));
  const { hurst, acf } = analyze(values, { lags: 1e6 });
  const ordinates = plainPeriodogram(values);
  const lowest = ordinates.slice(0, Math.floor(n ** 0.65));

  it('have the autocorrelation of the plain sums, at every lag', () => {
    const x = centre(values);
    const squares = dot(x, x);
    expect(acf).toHaveLength(n);
    expect(Math.max(...acf.map((found, lag) => Math.abs(found - dot(x.slice(lag), x) / squares)))).toBeLessThan(1e-12);
  });

  it("have Whittle's and the local Whittle estimate of the likelihood over every ordinate", () => {
    expectMostLikely(hurst.whittle.h, ordinates, fgnSpectrum);
    expectMostLikely(hurst.localWhittle.h, lowest, (angle, h) => angle ** (1 - 2 * h));
  });

  it('have the periodogram estimate of the plain regression', () => {
    const logs = (key) => lowest.map((ordinate) => Math.log(ordinate[key]));
    expect(hurst.periodogram.h).toBeCloseTo((1 - slope(logs('angle'), logs('power'))) / 2, 9);
  });

  it.each([
    ['variance', variance, 2],
    ['absoluteMoments', (means) => mean(centre(means).map(Math.abs)), 1],
  ])('have the %s of the plain block means', (name, moment, order) => {
    for (const sizes of [
      [1, 2, 4, 8],
      [3, 6, 12, 24, 48],
    ]) {
      const logs = sizes.map((size) => Math.log(moment(windowsOf(values, size).map(mean))));
      const found = analyze(values, { estimators: [name], blocks: [sizes[0], sizes.at(-1)] }).hurst[name];
      expect(found.h).toBeCloseTo(1 + slope(sizes.map(Math.log), logs) / order, 10);
    }
  });

  it.each([1, 2, 3])('have the fluctuations of DFA of order %i', (dfaOrder) => {
    let total = 0;
    const walk = values.map((value) => (total += value));
    const { points } = analyze(values, { estimators: ['dfa'], dfaOrder, windows: '7:112' }).hurst.dfa;
    expect(points.map(({ x }) => x)).toEqual([7, 14, 28, 56, 112]);
    for (const { x, y } of points) {
      const residuals = windowsOf(walk, x).flatMap((window) => detrended(window, dfaOrder));
      expect(y).toBeCloseTo(Math.sqrt(dot(residuals, residuals) / residuals.length), 7);
    }
  });
});

describe.each([1, 2, 3, 4, 5, 6])('the wavelet with %i vanishing moments', (vanishingMoments) => {
  it('has an orthonormal filter', () => {
    const filter = DAUBECHIES[vanishingMoments - 1];
    for (const shift of upTo(vanishingMoments)) expect(dot(filter.slice(2 * shift), filter)).toBeCloseTo(+!shift, 13);
  });

  it('is blind to polynomials of lower degree, and to no others', () => {
    const noise = autoregression(1500, 0, 1);
    const [plain, lower, higher] = [0, vanishingMoments - 1, vanishingMoments].map((degree) => {
      const values = seriesOf(noise.length, (t) => noise[t] + (t / 150) ** degree);
      return analyze(values, { estimators: ['wavelet'], vanishingMoments, octaves: 1 }).hurst.wavelet.h;
    });
    expect(lower).toBeCloseTo(plain, 8);
    expect(Math.abs(higher - plain)).toBeGreaterThan(1e-5);
  });
});
