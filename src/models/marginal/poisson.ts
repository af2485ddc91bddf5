import { logGammaFactor } from '../../base/numeric/gamma.js';
import { normalCdf, normalQuantile } from '../../base/numeric/normal.js';
import { exp } from '../../base/numeric/portable.js';
import { type Mapping, MAX_Z, throughSegments } from './mapping.js';

/** Each Poisson count from `minCount` on, as the interval of a standard normal variate that has the same probability. */
export interface PoissonCells {
  minCount: number;
  edges: Float64Array;
}

/** To map a Poisson series to a marginal, compute this once and pass it to `createTransfer`. */
export function poissonCells(mean: number): PoissonCells {
  const reach = MAX_Z * Math.sqrt(mean);
  const minCount = Math.max(0, Math.floor(mean - reach));
  const [mode, maxCount] = [Math.floor(mean), Math.ceil(mean + reach + 2 * MAX_Z)];
  const probability = (count: number): number => exp(logGammaFactor(count + 1, mean)) / mean;
  const quantile = (tail: number): number => Math.max(-MAX_Z, Math.min(MAX_Z, normalQuantile(Math.min(1, tail))));
  const edges = new Float64Array(maxCount - minCount + 2);
  [edges[0], edges[maxCount - minCount + 1]] = [-MAX_Z, MAX_Z];
  // Each tail is summed from its far end, so that small probabilities are not lost to rounding.
  for (let count = minCount, tail = 0; count < mode; count++)
    edges[count - minCount + 1] = quantile((tail += probability(count)));
  for (let count = maxCount, tail = 0; count > mode; count--)
    edges[count - minCount] = -quantile((tail += probability(count)));
  return { minCount, edges };
}

/** Maps a standard normal variate to the count in whose interval it lies. */
export function mappingOfCells({ minCount, edges }: PoissonCells): Mapping {
  const probabilities = edges.map(normalCdf);
  return throughSegments(
    Array.from(probabilities.subarray(1), (last, cell) => [probabilities[cell], last, minCount + cell, 0]).flat(),
  );
}
