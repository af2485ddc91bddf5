import { centred, moments } from './descriptive.js';

/** Σ x[i]·x[i + lag], four lags a pass: each value is loaded once for the four, whose sums do not wait on each other. */
function laggedProducts(x: Float64Array, lags: number): Float64Array {
  const sums = new Float64Array(lags + 4);
  for (let lag = 0; lag <= lags; lag += 4) {
    let [first, second, third, fourth] = [0, 0, 0, 0];
    let [back1, back2, back3] = [0, 0, 0];
    for (let i = lag; i < x.length; i++) {
      const value = x[i];
      const back0 = x[i - lag];
      first += value * back0;
      second += value * back1;
      third += value * back2;
      fourth += value * back3;
      back3 = back2;
      back2 = back1;
      back1 = back0;
    }
    sums.set([first, second, third, fourth], lag);
  }
  return sums.slice(0, lags + 1);
}

/**
 * The sample autocorrelation of a series that is not constant, at lags 0 to `maxLag` or n − 1, indexed by lag.
 * The mean is removed and the divisor is n, so the sequence is positive definite.
 */
export function autocorrelation(values: ArrayLike<number>, maxLag: number): Float64Array {
  const sums = laggedProducts(centred(values, moments(values).mean), Math.min(maxLag, values.length - 1));
  return sums.map((sum) => sum / sums[0]);
}
