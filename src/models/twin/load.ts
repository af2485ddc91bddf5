// The load of each bin: the quantity with which every method begins. It is the value of a series, the bytes of a bin
// in mean packets, or the size of a frame.
import { pow } from '../../base/numeric/portable.js';
import { lastAtMost } from '../../base/numeric/search.js';
import { momentsOfTable, weighting } from './marginal.js';
import { type Correlated, Ranks } from './ranks.js';
import type { LoadTable, CycleTable } from './tables.js';
import type { User } from './users.js';

export class Load {
  private readonly ranks: Ranks;
  private readonly mean: number;
  private readonly weightings = new Map<number, ReturnType<typeof weighting>>([[1, { gain: 1, threshold: 0 }]]);

  constructor(
    options: Correlated,
    private readonly table: LoadTable,
  ) {
    this.ranks = new Ranks(options, 0, table);
    this.mean = momentsOfTable(table.marginal).mean;
  }

  /** A new array of the user's loads from `from` up to `to`. The cycle is `shift` positions ahead. */
  of(user: User, from: number, to: number, { shift = 0, weight = user.weight } = {}): Float64Array {
    const { marginal, cycle } = this.table;
    const { probabilities, quantiles } = marginal;
    const { gain, threshold } = this.weightings.get(weight) ?? weighting(marginal, weight);
    this.weightings.set(weight, { gain, threshold });
    const floor = quantiles[0] < 0 || cycle?.exponent === 0 ? -Infinity : 0;
    const loads = this.ranks.of(user, from, to);
    for (let at = 0; at < loads.length; at++) {
      const point = Math.min(quantiles.length - 2, lastAtMost(probabilities, loads[at]));
      const part = (loads[at] - probabilities[point]) / (probabilities[point + 1] - probabilities[point] || 1);
      const value = quantiles[point] + part * (quantiles[point + 1] - quantiles[point]);
      loads[at] = Math.max(floor, gain * (value - threshold));
    }
    if (!cycle) return loads;
    // A burst of the night, multiplied by the level of the day, could be far beyond anything that was seen.
    const ceiling = cycle.exponent === 0 ? Infinity : cycle.ceiling * Math.max(1, weight);
    for (let at = 0; at < loads.length; at++) {
      const level = levelAt(cycle, from + at + shift);
      const deviation = (loads[at] - weight * this.mean) * spreadAt(level, this.mean, cycle.exponent);
      loads[at] = Math.max(floor, Math.min(ceiling, weight * level + deviation));
    }
    return loads;
  }
}

/** The mean load at `position`, in bins from the start of the trace. The profile is steps if it has `starts`, or else even points joined by lines. */
export function levelAt(
  { period, profile, starts }: Omit<CycleTable, 'exponent' | 'ceiling'>,
  position: number,
): number {
  const inCycle = ((position % period) + period) % period;
  if (starts) return profile[lastAtMost(starts, inCycle)];
  const phase = (inCycle * profile.length) / period;
  const point = Math.min(profile.length - 1, Math.floor(phase));
  return profile[point] + (phase - point) * (profile[(point + 1) % profile.length] - profile[point]);
}

/** The spread about a level, relative to that about the `mean` level. Exponent 1 is a factor on the load, and 0 a shift. */
export function spreadAt(level: number, mean: number, exponent: number): number {
  if (exponent === 0 || mean === 0) return 1;
  return exponent === 1 ? level / mean : pow(level / mean, exponent);
}
