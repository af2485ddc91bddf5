// The customers of the shifted geometric laws (§4.1.1). The paper delays their joining a pool by K samples; here they
// join at once and their departures are booked K samples ahead, which is the same and needs no array.
import { drawMany, fillWords } from '../shared/alias';
import { binomial } from '../shared/binomial';
import { poissonTable } from '../shared/count-table';
import { nextUniform } from '../shared/random';
import { Ledger } from './ledger';
import { createThinning, thin } from './thinning';

/** A pool's row: its size, its thinning, then its arrivals in each sample of a chunk. */
const THINNING: usize = 4;
const ARRIVALS: usize = 16;
/** A pool is drained sample by sample while so many leave in each, which makes a binomial the cheaper draw. */
const FEWEST_LEAVING: f64 = 3;

class Geometric {
  readonly arrivals: usize;
  readonly logStay: f64;

  constructor(
    readonly rate: f64,
    readonly chance: f64,
  ) {
    this.arrivals = poissonTable(rate);
    this.logStay = Math.log1p(-chance);
  }
}

export class Pools {
  private readonly laws: Geometric[] = [];
  private readonly rows: usize;
  private readonly rowBytes: usize;
  private readonly bits: usize;

  constructor(
    count: i32,
    private readonly shift: i32,
    private readonly chunk: i32,
  ) {
    const rowBytes = ARRIVALS + 4 * chunk;
    this.rowBytes = rowBytes;
    this.rows = heap.alloc(rowBytes * count);
    this.bits = heap.alloc(8 * count * chunk);
  }

  private row(pool: i32): usize {
    return this.rows + this.rowBytes * pool;
  }

  add(rate: f64, chance: f64): void {
    store<usize>(this.row(this.laws.length), createThinning(chance), THINNING);
    this.laws.push(new Geometric(rate, chance));
  }

  empty(): void {
    for (let pool = 0; pool < this.laws.length; pool++) store<i32>(this.row(pool), 0);
  }

  /** The mean number who arrive in a sample and stay for `time`. */
  rateOf(time: f64): f64 {
    let sum: f64 = 0;
    for (let pool = 0; pool < this.laws.length; pool++) {
      const law = this.laws[pool];
      sum += law.rate * law.chance * Math.exp((time - f64(this.shift + 1)) * law.logStay);
    }
    return sum;
  }

  /** Each draw of a pool waits for the one before, so the pools take turns and the processor overlaps them. */
  advance(ledger: Ledger, from: i32, state: usize): void {
    const count = this.laws.length;
    if (count === 0) return;
    const chunk = this.chunk;
    for (let pool = 0; pool < count; pool++) {
      drawMany(this.laws[pool].arrivals, state, this.row(pool) + ARRIVALS, chunk);
      ledger.arriveMany(from, this.row(pool) + ARRIVALS, chunk);
    }
    let bits = this.bits;
    fillWords(state, bits, 2 * count * chunk);
    const rows = this.rows;
    const rowBytes = this.rowBytes;
    const end = this.row(count);
    const changes = ledger.changes + 4 * (from + this.shift + 1);
    for (let offset: usize = 0, last: usize = 4 * chunk; offset < last; offset += 4) {
      let change = load<i32>(changes + offset);
      for (let row = rows; row < end; row += rowBytes, bits += 8) {
        const size = load<i32>(row) + load<i32>(row + offset, ARRIVALS);
        const leaving = inline.always(thin(load<usize>(row, THINNING), size, bits, state));
        store<i32>(row, size - leaving);
        change -= leaving;
      }
      store<i32>(changes + offset, change);
    }
  }

  /** Books the departure of everyone who is left when arrivals end at `from`. */
  drain(ledger: Ledger, from: i32, state: usize): void {
    for (let pool = 0; pool < this.laws.length; pool++) {
      const law = this.laws[pool];
      let size = load<i32>(this.row(pool));
      let time = from + this.shift + 1;
      for (; f64(size) * law.chance > FEWEST_LEAVING && time < ledger.length; time++) {
        const leaving = binomial(size, law.chance, state);
        size -= leaving;
        ledger.add(time, -leaving);
      }
      for (; size > 0; size--) ledger.depart(f64(time) + floor(Math.log(nextUniform(state)) / law.logStay));
    }
  }
}
