// The block-averaged methods of Sansores et al., §II.D.2.
import { sumOf } from '../../base/numeric/sum.js';
import { blockMeans } from '../descriptive.js';
import type { Estimate, OrSkipped } from './estimate.js';
import { doublingSizes, fitScaling, type SizeRule, type Span } from './scales.js';
import type { Series } from './series.js';

/** The variance of only a few blocks is biased low, and so then is H. The sizes therefore stop earlier than those of R/S. */
const SIZES: SizeRule = { option: 'blocks', from: 2, windows: 32 };

/** The central moment of the block means falls as size^(order·(H − 1)): the absolute moment, or the variance. */
export function aggregatedMoment(series: Series, order: 1 | 2, blocks?: Span): OrSkipped<Estimate> {
  const sizes = doublingSizes(series.n, SIZES, blocks);
  if ('skipped' in sizes) return sizes;
  let means = series.deviations;
  const statistics = sizes.map((size, index) => {
    if (size > 1) means = blockMeans(means, index === 0 ? size : 2, series.scratch);
    const moment = centralMoment(means, order);
    return moment > series.noiseFloor ** order ? moment : 0;
  });
  return fitScaling(sizes, statistics, (slope) => 1 + slope / order);
}

function centralMoment(values: Float64Array, order: 1 | 2): number {
  const mean = sumOf(values) / values.length;
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const distance = Math.abs(values[i] - mean);
    total += order === 1 ? distance : distance * distance;
  }
  return total / (order === 1 ? values.length : values.length - 1);
}
