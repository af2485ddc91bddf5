// How many leave each pool in each sample: binomial variates with one chance and a changing number of trials.
// Binomials with the same chance add up, so the trials are split into three parts that each have an alias table: a
// base that is fixed for a strip of samples, and two digits of what is over it. Tables are built when first needed.
import {
  aliasTable,
  aliasValue,
  drawMany,
  entryFor,
  fillWords,
  firstOf,
  isTie,
  maskOf,
  untiedIndex,
} from '../shared/alias';
import { binomial } from '../shared/binomial';
import { binomialTable } from '../shared/count-table';

/** The most samples that are thinned at once. Their arrays must leave the nearest cache to the tables. */
export const STRIP = 256;

/** The low digit takes all its values all the time, so it is short. */
const LOW_BITS = 5;
const LOW_DIGITS = 1 << LOW_BITS;
const LOW_MASK = LOW_DIGITS - 1;
const HIGH_DIGITS = 128;
/** The two digits reach this far over the base. A strip starts in the middle half of that window, if it can. */
const WINDOW = LOW_DIGITS * HIGH_DIGITS;

// A pool's row: how many it holds over its base, the addresses of its digits' tables, and four words for each sample.
const OVER_BASE: usize = 0;
const LOW_TABLES: usize = 16;
const HIGH_TABLES: usize = LOW_TABLES + 4 * LOW_DIGITS;
/** How many arrive, which a step replaces with how many leave. */
export const FLOW: usize = HIGH_TABLES + 4 * HIGH_DIGITS;
/** How many of the base leave. */
const FROM_BASE: usize = FLOW + 4 * STRIP;
const LOW_RANDOM: usize = FROM_BASE + 4 * STRIP;
const HIGH_RANDOM: usize = LOW_RANDOM + 4 * STRIP;
export const ROW_BYTES: usize = HIGH_RANDOM + 4 * STRIP;

/** By Pascal's triangle, padded so that all have the same mask and least value, which a draw then need not read. */
function buildLowTables(row: usize, chance: f64): void {
  const weights = memory.data(8 * LOW_DIGITS, 8);
  memory.fill(weights, 0, 8 * LOW_DIGITS);
  store<f64>(weights, 1);
  for (let trials = 0; trials < LOW_DIGITS; trials++) {
    store<usize>(row + 4 * trials, aliasTable(weights, LOW_DIGITS, 0), LOW_TABLES);
    for (let at = weights, before: f64 = 0; at < weights + 8 * LOW_DIGITS; at += 8) {
      const weight = load<f64>(at);
      store<f64>(at, weight * (1 - chance) + before * chance);
      before = weight;
    }
  }
}

/** One pool's row. For 0 < `chance` < 1. */
export class Thinning {
  private base: i32 = 0;
  private readonly baseTables: Map<i32, usize> = new Map();

  constructor(
    readonly row: usize,
    readonly chance: f64,
  ) {
    memory.fill(row, 0, ROW_BYTES);
    buildLowTables(row, chance);
  }

  get size(): i32 {
    return this.base + load<i32>(this.row, OVER_BASE);
  }

  empty(): void {
    store<i32>(this.row, -this.base, OVER_BASE);
  }

  /** Once the arrivals of `count` samples are in the row: draws the random bits, and who leaves from the base. */
  prepare(count: i32, state: usize): void {
    const row = this.row;
    const size = this.size;
    const base = max(0, size + load<i32>(row, FLOW) - WINDOW / 4) & -(WINDOW / 2);
    if (base === 0 && this.base !== 0) memory.fill(row + FROM_BASE, 0, 4 * STRIP);
    this.base = base;
    store<i32>(row, size - base, OVER_BASE);
    fillWords(state, row + LOW_RANDOM, count);
    fillWords(state, row + HIGH_RANDOM, count);
    if (base === 0) return;
    if (!this.baseTables.has(base)) this.baseTables.set(base, binomialTable(base, this.chance));
    drawMany(this.baseTables.get(base), state, row + FROM_BASE, count);
  }

  /** One sample, whatever it needs: a new table, more bits for a tie, or BTRD for a size outside the window. */
  step(sample: i32, state: usize): void {
    const row = this.row;
    const at = row + 4 * sample;
    const over = load<i32>(row, OVER_BASE) + load<i32>(at, FLOW);
    let leaving = load<i32>(at, FROM_BASE);
    if (u32(over) < u32(WINDOW)) {
      const slot = row + HIGH_TABLES + 4 * (over >> LOW_BITS);
      if (load<usize>(slot) === 0) store<usize>(slot, binomialTable(over & ~LOW_MASK, this.chance));
      leaving += aliasValue(load<usize>(row + 4 * (over & LOW_MASK), LOW_TABLES), load<u32>(at, LOW_RANDOM), state);
      leaving += aliasValue(load<usize>(slot), load<u32>(at, HIGH_RANDOM), state);
    } else leaving = binomial(this.base + over, this.chance, state);
    store<i32>(at, leaving, FLOW);
    store<i32>(row, over - leaving, OVER_BASE);
  }
}

/**
 * `step`, for the rows from `first` up to `end` in turn, from `row` in `sample` on, until one needs anything rare.
 * Gives the address of that row plus 4 × its sample, or 0 after `count` samples. A call in this loop, however seldom
 * taken, would push its values out of the registers.
 */
function stepPlainly(first: usize, end: usize, row: usize, sample: i32, count: i32): usize {
  let at = row + 4 * sample;
  do {
    do {
      const over = load<u32>(row, OVER_BASE) + load<u32>(at, FLOW);
      if (over >= u32(WINDOW)) return at;
      const high = load<usize>(row + 4 * (over >> LOW_BITS), HIGH_TABLES);
      if (high === 0) return at;
      const mask = maskOf(high);
      let bits = load<u32>(at, HIGH_RANDOM);
      let entry = entryFor(high, mask, bits);
      if (isTie(entry, mask, bits)) return at;
      let leaving = load<i32>(at, FROM_BASE) + firstOf(high) + untiedIndex(entry, mask, bits);
      bits = load<u32>(at, LOW_RANDOM);
      entry = entryFor(load<usize>(row + 4 * (over & LOW_MASK), LOW_TABLES), LOW_MASK, bits);
      if (isTie(entry, LOW_MASK, bits)) return at;
      leaving += untiedIndex(entry, LOW_MASK, bits);
      store<i32>(at, leaving, FLOW);
      store<i32>(row, over - leaving, OVER_BASE);
      row += ROW_BYTES;
      at += ROW_BYTES;
    } while (row < end);
    at += first - row + 4;
    row = first;
  } while (at < first + 4 * count);
  return 0;
}

/**
 * Thins `count` samples of prepared pools whose rows follow one another. Each draw of a pool waits for the one before,
 * so the pools take turns and the processor overlaps them.
 */
export function thinInTurn(pools: Thinning[], count: i32, state: usize): void {
  const first = pools[0].row;
  const end = first + ROW_BYTES * pools.length;
  for (let pool = 0, sample = 0; sample < count;) {
    const stop = stepPlainly(first, end, pools[pool].row, sample, count);
    if (stop === 0) return;
    pool = i32((stop - first) / ROW_BYTES);
    sample = i32((stop - pools[pool].row) / 4);
    pools[pool].step(sample, state);
    pool = (pool + 1) % pools.length;
    if (pool === 0) sample++;
  }
}
