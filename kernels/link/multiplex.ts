// Serves the events of the heap on the link. Each call goes on from the last.
import { serveHeap } from './heap';
import { BURSTS, out, PACKETS, writeAt } from './serve';

/** Serves `count` bursts, and gives the end of the idle periods that it wrote. */
export function multiplexBursts(count: u32, periods: usize): usize {
  writeAt(periods, 0);
  inline.always(serveHeap(BURSTS, count));
  return out;
}

export function multiplexPackets(count: u32, departures: usize, payloads: usize): void {
  writeAt(departures, payloads);
  inline.always(serveHeap(PACKETS, count));
}
