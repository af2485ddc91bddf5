import type { SizeMix } from './size-mix.js';

/** How the counts of a series become packets. */
export interface ArrivalSpec {
  /** The seconds that a count stands for. */
  interval: number;
  sizes: SizeMix;
  /** The burstiness inside a bin, one figure for each halving of it. With none, packets fall uniformly. */
  dispersion: number[];
}
