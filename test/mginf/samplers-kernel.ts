// AssemblyScript: opens the samplers of the M/G/∞ kernel to the tests. Each writes `count` i32s at `out`.
import { Law } from '../../kernels/mginf/law';
import { Ledger } from '../../kernels/mginf/ledger';
import { Incumbents } from '../../kernels/mginf/incumbents';
import { Pools } from '../../kernels/mginf/pools';
import { Remainder } from '../../kernels/mginf/remainder';
import { thin } from '../../kernels/mginf/thinning';
import { aliasValue, fillWords } from '../../kernels/shared/alias';
import { binomial } from '../../kernels/shared/binomial';

export { createThinning } from '../../kernels/mginf/thinning';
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

export function drawThinned(thinning: usize, trials: i32, state: usize, out: usize, count: i32): void {
  const bits = memory.data(16);
  for (let index = 0; index < count; index++) {
    fillWords(state, bits, 4);
    store<i32>(out + 4 * index, thin(thinning, trials, bits, state));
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
