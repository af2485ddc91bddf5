import { SLOTS, STRATA } from '../../models/twin/split-tables.js';

/** The mean of the values in each stratum. A value that straddles two counts in both. This sorts `values`. */
export function stratumMeans(values: Float64Array): number[] {
  values.sort();
  let slots = 0;
  return STRATA.map((width) => {
    const [from, to] = [slots, (slots += width)].map((slot) => (slot * values.length) / SLOTS);
    let sum = 0;
    for (let at = Math.floor(from); at < to; at++) sum += values[at] * (Math.min(to, at + 1) - Math.max(from, at));
    return sum / (to - from);
  });
}
