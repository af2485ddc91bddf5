// A cycle moves the mean of the load, and with it the spread about the mean.
import { pow } from '../../base/numeric/portable.js';
import type { CycleTable } from './tables.js';

/** The mean load at `position`, in bins from the start of the trace. It is linear between the points of the profile. */
export function levelAt({ period, profile }: Pick<CycleTable, 'period' | 'profile'>, position: number): number {
  const phase = ((((position % period) + period) % period) * profile.length) / period;
  const point = Math.min(profile.length - 1, Math.floor(phase));
  return profile[point] + (phase - point) * (profile[(point + 1) % profile.length] - profile[point]);
}

/** The spread about a level, relative to that about the `mean` level. Exponent 1 is a factor on the load, and 0 a shift. */
export function spreadAt(level: number, mean: number, exponent: number): number {
  if (exponent === 0 || mean === 0) return 1;
  return exponent === 1 ? level / mean : pow(level / mean, exponent);
}
