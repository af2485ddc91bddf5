import { fastLength, RealTransform, withFftKernel } from '../base/numeric/fft.js';
import { moments } from './descriptive.js';

/**
 * The sample autocorrelation of a series that is not constant, at lags 0 to `maxLag` or n − 1, indexed by lag.
 * The mean is removed and the divisor is n, so the sequence is positive definite.
 */
export function autocorrelation(values: ArrayLike<number>, maxLag: number): Float64Array {
  const lags = Math.min(maxLag, values.length - 1);
  const { mean } = moments(values);
  return withFftKernel((kernel) => {
    // With `lags` zeros after the series, the transform's circular sums are the plain ones.
    const transform = new RealTransform(fastLength(values.length + lags), kernel);
    const { data } = transform;
    for (let i = 0; i < values.length; i++) data[i] = values[i] - mean;
    transform.forward();
    for (let i = 0; i < data.length; i += 2) {
      data[i] = data[i] * data[i] + data[i + 1] * data[i + 1];
      data[i + 1] = 0;
    }
    transform.backward();
    return data.subarray(0, lags + 1).map((sum) => sum / data[0]);
  });
}
