import { aliasTable, drawMany } from '../shared/alias';
import { poissonTable } from '../shared/count-table';
import { nextUniform } from '../shared/random';
import { Law } from './law';
import { Ledger } from './ledger';
import { Pools } from './pools';

/** The customers whose service times are drawn one by one: the paper's R, which for the direct method is all of S. */
export class Remainder {
  private readonly arrivals: usize;
  private readonly times: usize;
  /** The table's last value, which stands for itself and every longer time. */
  private readonly tail: i32;
  /** For each sample of a chunk: its arrivals; and a list of the samples that still have some to serve. */
  private readonly counts: usize;
  private readonly waiting: usize;

  constructor(
    private readonly law: Law,
    private readonly pools: Pools,
    rate: f64,
    weights: usize,
    count: i32,
    first: i32,
    chunk: i32,
  ) {
    this.arrivals = poissonTable(rate);
    this.times = aliasTable(weights, count, first);
    this.tail = first + count - 1;
    this.counts = heap.alloc(4 * chunk);
    this.waiting = heap.alloc(4 * chunk);
  }

  /** A time past the table: one of S, kept with the chance that no pool accounts for it. */
  drawTail(state: usize): f64 {
    while (true) {
      const time = this.law.drawOver(f64(this.tail - 1), state);
      const pooled = this.pools.rateOf(time);
      if (pooled === 0 || nextUniform(state) * this.law.farRate(time) >= pooled) return time;
    }
  }

  /**
   * Serves the first customer of every sample, then the second of every sample that has one, and so on. Unlike a
   * loop over each sample's customers, this has no branch to mispredict and no run of updates to one address.
   */
  advance(ledger: Ledger, from: i32, count: i32, scratch: usize, state: usize): void {
    const counts = this.counts;
    const waiting = this.waiting;
    const changes = ledger.changes + 4 * from;
    const tail = this.tail;
    drawMany(this.arrivals, state, counts, count);
    ledger.arriveMany(from, counts, count);
    let fewest = i32.MAX_VALUE;
    for (let sample = 0; sample < count; sample++) {
      store<i32>(waiting + 4 * sample, sample);
      fewest = min(fewest, load<i32>(counts + 4 * sample));
    }
    for (let served = 0; count > 0; served++) {
      if (served >= fewest) count = keepWaiting(waiting, count, counts, served);
      drawMany(this.times, state, scratch, count);
      for (let offset: usize = 0, end: usize = 4 * count; offset < end; offset += 4) {
        const sample = load<i32>(waiting + offset);
        const time = load<i32>(scratch + offset);
        const address = changes + 4 * (sample + time);
        if (time < tail) store<i32>(address, load<i32>(address) - 1);
        else ledger.depart(f64(from + sample) + this.drawTail(state));
      }
    }
  }
}

/** Keeps in the list the samples that have more than `served` arrivals, and gives how many they are. */
function keepWaiting(waiting: usize, count: i32, counts: usize, served: i32): i32 {
  let kept = waiting;
  for (let at = waiting, end = waiting + 4 * count; at < end; at += 4) {
    const sample = load<i32>(at);
    store<i32>(kept, sample);
    kept += usize(load<i32>(counts + 4 * sample) > served) << 2;
  }
  return i32(kept - waiting) >> 2;
}
