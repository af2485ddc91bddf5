// The sample autocorrelation as a short table: every early lag, then four to an octave.
import { autocorrelation } from '../../analysis/autocorrelation.js';
import { blockMeans, moments } from '../../analysis/descriptive.js';
import type { LagTable } from '../../models/twin/fields.js';

const EVERY_LAG_TO = 16;
const PER_OCTAVE = 4;

/**
 * A long lag is measured between block means, which costs one pass an octave and averages the lags around it: what
 * is left out is mostly noise. The table reaches `lastLag` or a little further.
 */
export function fitCorrelation(values: Float64Array, lastLag: number): LagTable {
  const early = Array.from(autocorrelation(values, Math.min(lastLag, EVERY_LAG_TO)).subarray(1));
  const table = { lags: early.map((_, index) => index + 1), values: early };
  const { sd } = moments(values);
  let size = EVERY_LAG_TO / PER_OCTAVE;
  for (let means = blockMeans(values, size); size * PER_OCTAVE < lastLag; means = blockMeans(means, 2), size *= 2) {
    const kept = (moments(means).sd / sd) ** 2;
    const between = autocorrelation(means, 2 * PER_OCTAVE);
    for (let blocks = PER_OCTAVE + 1; blocks <= 2 * PER_OCTAVE && (blocks - 1) * size < lastLag; blocks++) {
      table.lags.push(blocks * size);
      table.values.push(kept * between[blocks] || 0);
    }
  }
  return table;
}
