// AssemblyScript: opens the samplers of the M/G/∞ kernel to the tests. Each writes `count` i32s at `out`.
import { Law } from '../../kernels/mginf/law';
import { Ledger } from '../../kernels/mginf/ledger';
import { Incumbents } from '../../kernels/mginf/incumbents';
import { Pools } from '../../kernels/mginf/pools';
import { Remainder } from '../../kernels/mginf/remainder';
import { FLOW, ROW_BYTES, STRIP, thinInTurn, Thinning } from '../../kernels/mginf/thinning';
import { aliasValue, drawMany, fillWords } from '../../kernels/shared/alias';
import { binomial } from '../../kernels/shared/binomial';
import { poissonTable } from '../../kernels/shared/count-table';

export { aliasTable, aliasValue, drawMany, fillWords } from '../../kernels/shared/alias';
export { poissonTable } from '../../kernels/shared/count-table';
export { seedStream } from '../../kernels/shared/random';

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function drawOneByOne(table: usize, state: usize, out: usize, count: i32): void {
  fillWords(state, out, count);
  for (let at = out; at < out + 4 * count; at += 4) store<i32>(at, aliasValue(table, load<u32>(at), state));
}

export function drawBinomials(trials: i32, chance: f64, state: usize, out: usize, count: i32): void {
  for (let index = 0; index < count; index++) store<i32>(out + 4 * index, binomial(trials, chance, state));
}

/** Those who leave a pool at once, of `trials` who come to it when it is empty, in `sample` of a strip of four. */
export function drawThinned(trials: i32, chance: f64, sample: i32, state: usize, out: usize, count: i32): void {
  const pools = [new Thinning(heap.alloc(ROW_BYTES), chance)];
  const flow = pools[0].row + FLOW;
  for (let index = 0; index < count; index++) {
    v128.store(flow, i32x4.splat(0));
    store<i32>(flow + 4 * sample, trials);
    pools[0].empty();
    pools[0].prepare(4, state);
    for (let step = 0; step <= sample; step++) pools[0].step(step, state);
    store<i32>(out + 4 * index, load<i32>(flow + 4 * sample));
  }
}

/** Those who leave three pools that fill from empty, by the fast loop or else step by step. */
export function drawLeaving(rate: f64, chance: f64, isFast: bool, state: usize, out: usize, count: i32): void {
  const rows = heap.alloc(3 * ROW_BYTES);
  const pools: Thinning[] = [];
  for (let pool = 0; pool < 3; pool++) pools.push(new Thinning(rows + ROW_BYTES * pool, chance / f64(pool + 1)));
  const arrivals = poissonTable(rate);
  memory.fill(out, 0, 4 * count);
  for (; count >= 3 * STRIP; count -= 3 * STRIP) {
    for (let pool = 0; pool < 3; pool++) {
      drawMany(arrivals, state, pools[pool].row + FLOW, STRIP);
      pools[pool].prepare(STRIP, state);
    }
    if (isFast) thinInTurn(pools, STRIP, state);
    else for (let turn = 0; turn < 3 * STRIP; turn++) pools[turn % 3].step(turn / 3, state);
    for (let pool = 0; pool < 3; pool++, out += 4 * STRIP) memory.copy(out, pools[pool].row + FLOW, 4 * STRIP);
  }
}

export function createLaw(mean: f64, decay: f64, knee: f64, scale: f64, r1: f64): Law {
  return new Law(mean, decay, knee, scale, r1);
}

/** A remainder whose table holds nothing but its tail, the times from `first` on, beside one pool. */
export function createTail(law: Law, first: i32, rate: f64, chance: f64, shift: i32): Remainder {
  const pools = new Pools(1, shift, 4);
  pools.add(rate, chance);
  return new Remainder(law, pools, 1, memory.data<f64>([1]), 1, first, 4);
}

export function drawTail(remainder: Remainder, state: usize): f64 {
  return remainder.drawTail(state);
}

/** The changes that the first customers make in the block at `start`. */
export function incumbentChanges(law: Law, key: usize, start: f64, length: i32, state: usize): usize {
  const ledger = new Ledger(length);
  const incumbents = new Incumbents(law);
  ledger.clear();
  incumbents.begin(ledger, key, 0, start, length);
  for (let from = 0; from < length; from += 64) incumbents.advance(ledger, from, 64, state);
  return ledger.changes;
}
