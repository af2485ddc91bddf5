import { drawMany } from '../shared/alias';
import { binomial } from '../shared/binomial';
import { poissonTable } from '../shared/count-table';
import { nextUniform } from '../shared/random';
import { Ledger } from './ledger';

/**
 * The customers of one shifted geometric law (§4.1.1). The paper delays their joining the pool by K samples; here
 * they join at once and their departures are booked K samples ahead, which is the same and needs no array.
 */
export class Pool {
  size: i32 = 0;
  private readonly arrivals: usize;
  private readonly logStay: f64;

  constructor(
    private readonly rate: f64,
    private readonly chance: f64,
    private readonly shift: i32,
  ) {
    this.arrivals = poissonTable(rate);
    this.logStay = Math.log1p(-chance);
  }

  /** The mean number who arrive in a sample and stay for `time`. */
  rateOf(time: f64): f64 {
    return this.rate * this.chance * Math.exp((time - f64(this.shift + 1)) * this.logStay);
  }

  advance(ledger: Ledger, from: i32, count: i32, scratch: usize, state: usize): void {
    drawMany(this.arrivals, state, scratch, count);
    ledger.arriveMany(from, scratch, count);
    let size = this.size;
    for (let at = scratch, end = scratch + 4 * count; at < end; at += 4) {
      size += load<i32>(at);
      const leaving = binomial(size, this.chance, state);
      size -= leaving;
      store<i32>(at, leaving);
    }
    this.size = size;
    ledger.departMany(from + this.shift + 1, scratch, count);
  }

  /** Books the departure of everyone left when arrivals end at `from`: by samples while that takes fewer draws. */
  drain(ledger: Ledger, from: i32, state: usize): void {
    let time = from + this.shift + 1;
    for (; f64(this.size) * this.chance > 2 && time < ledger.length; time++) {
      const leaving = binomial(this.size, this.chance, state);
      this.size -= leaving;
      ledger.add(time, -leaving);
    }
    for (; this.size > 0; this.size--) ledger.depart(f64(time) + floor(Math.log(nextUniform(state)) / this.logStay));
  }
}
