import type { Relay } from '../model.js';
import { Calendar, type Departures } from './calendar.js';

export interface Report {
  /** The sum of the changes that the slice found by itself. */
  growth: number;
  /** When the customers of the blocks that end in the slice leave, if that is after it. */
  later: Departures;
}

export interface Carry {
  /** The occupancy just before the slice. */
  occupancy: number;
  /** When customers of earlier slices leave in this one. */
  due: Departures[];
}

/** The fixup of this model: customers who outstay their slice are handed to the one in which they leave. */
export function createRelay(): Relay<Report, Carry> {
  const calendar = new Calendar();
  let occupancy = 0;
  return {
    handOver(span, { growth, later }) {
      // A message would take the whole buffer of a view with it.
      const carry = { occupancy, due: calendar.takeBefore(span.to).map((list) => list.slice()) };
      for (const list of carry.due) {
        for (let index = 1; index < list.length; index += 2) occupancy -= list[index];
      }
      occupancy += growth;
      calendar.add(later);
      return { carry };
    },
  };
}
