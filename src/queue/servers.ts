import type { PacketsSlice } from '../trace/slice.js';

/** A packet that is due to leave within this share of a service time has left: rounding must not decide a tie. */
export const TIE = 1e-6;

/** What one server has seen. */
export interface Outcome {
  served: number;
  maxPopulation: number;
  /** The seconds from arrival to departure, summed over the served packets, and the part of that after the end. */
  delays: number;
  overhang: number;
}

/** First-come, first-served servers that all get the same packets. */
export interface Servers {
  add(packets: PacketsSlice): void;
  /** `end` is no earlier than the last arrival. */
  outcomes(end: number): Outcome[];
}
