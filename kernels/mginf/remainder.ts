import { aliasTable, aliasValue, drawMany, fillWords } from '../shared/alias';
import { poissonTable } from '../shared/count-table';
import { nextUniform, nextWord } from '../shared/random';
import { Law } from './law';
import { Ledger } from './ledger';
import { Pools } from './pools';

const BATCH = 1024;
/** For each customer of a batch: an i32 service time, and 16 random bits that choose the sample of its arrival. */
const TIMES = memory.data(4 * BATCH, 16);
const PLACES = memory.data(2 * BATCH, 16);

/** The customers whose service times are drawn one by one: the paper's R, which for the direct method is all of S. */
export class Remainder {
  private readonly arrivals: usize;
  private readonly times: usize;
  /** The table's last value, which stands for itself and every longer time. */
  private readonly tail: i32;

  constructor(
    private readonly law: Law,
    private readonly pools: Pools,
    rate: f64,
    weights: usize,
    count: i32,
    first: i32,
    private readonly chunk: i32,
  ) {
    this.arrivals = poissonTable(rate * f64(chunk));
    this.times = aliasTable(weights, count, first);
    this.tail = first + count - 1;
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
   * Draws a whole chunk's arrivals at once and scatters them evenly, which makes each sample's an independent Poisson
   * count. Unlike a loop over each sample's customers, this has no branch to mispredict.
   */
  advance(ledger: Ledger, from: i32, state: usize): void {
    const changes = ledger.changes + 4 * from;
    const tail = this.tail;
    const mask = this.chunk - 1;
    for (let left = aliasValue(this.arrivals, u32(nextWord(state)), state); left > 0; left -= BATCH) {
      const count = min(left, BATCH);
      drawMany(this.times, state, TIMES, count);
      fillWords(state, PLACES, (count + 1) >> 1);
      for (let customer = 0; customer < count; customer++) {
        const sample = i32(load<u16>(PLACES + 2 * customer)) & mask;
        const time = load<i32>(TIMES + 4 * customer);
        const arrival = changes + 4 * sample;
        store<i32>(arrival, load<i32>(arrival) + 1);
        if (time < tail) store<i32>(arrival + 4 * time, load<i32>(arrival + 4 * time) - 1);
        else ledger.depart(f64(from + sample) + this.drawTail(state));
      }
    }
  }
}
