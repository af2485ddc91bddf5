// AssemblyScript: opens the samplers of the M/G/∞ kernel to the tests. Each writes `count` i32s at `out`.
import { ServiceDistribution } from '../../../kernels/mginf/service';
import { OccupancyDeltas } from '../../../kernels/mginf/occupancy-deltas';
import { InitialCustomers } from '../../../kernels/mginf/initial-customers';
import { GeometricGroups } from '../../../kernels/mginf/geometric-groups';
import { Remainder } from '../../../kernels/mginf/remainder';
import { FLOW, ROW_BYTES, BATCH_SIZE, thinInterleaved, Thinning } from '../../../kernels/mginf/thinning';
import { aliasValue, drawMany, fillWords } from '../../../kernels/shared/alias';
import { binomial } from '../../../kernels/shared/binomial';
import { poissonTable } from '../../../kernels/shared/count-table';

export { aliasTable, aliasValue, drawMany, fillWords } from '../../../kernels/shared/alias';
export { poissonTable } from '../../../kernels/shared/count-table';
export { seedStream } from '../../../kernels/shared/random';

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function drawOneByOne(table: usize, state: usize, out: usize, count: i32): void {
  fillWords(state, out, count);
  for (let at = out; at < out + 4 * count; at += 4) store<i32>(at, aliasValue(table, load<u32>(at), state));
}

export function drawBinomials(trials: i32, probability: f64, state: usize, out: usize, count: i32): void {
  for (let index = 0; index < count; index++) store<i32>(out + 4 * index, binomial(trials, probability, state));
}

/** Those who leave a group at once, of `trials` who come to it when it is empty, in `sample` of a strip of four. */
export function drawThinned(trials: i32, probability: f64, sample: i32, state: usize, out: usize, count: i32): void {
  const geometricGroups = [new Thinning(heap.alloc(ROW_BYTES), probability)];
  const flow = geometricGroups[0].row + FLOW;
  for (let index = 0; index < count; index++) {
    v128.store(flow, i32x4.splat(0));
    store<i32>(flow + 4 * sample, trials);
    geometricGroups[0].empty();
    geometricGroups[0].prepare(4, state);
    for (let step = 0; step <= sample; step++) geometricGroups[0].step(step, state);
    store<i32>(out + 4 * index, load<i32>(flow + 4 * sample));
  }
}

/** Those who leave three geometricGroups that fill from empty, by the fast loop or else step by step. */
export function drawLeaving(rate: f64, probability: f64, isFast: bool, state: usize, out: usize, count: i32): void {
  const rows = heap.alloc(3 * ROW_BYTES);
  const geometricGroups: Thinning[] = [];
  for (let group = 0; group < 3; group++)
    geometricGroups.push(new Thinning(rows + ROW_BYTES * group, probability / f64(group + 1)));
  const arrivals = poissonTable(rate);
  memory.fill(out, 0, 4 * count);
  for (; count >= 3 * BATCH_SIZE; count -= 3 * BATCH_SIZE) {
    for (let group = 0; group < 3; group++) {
      drawMany(arrivals, state, geometricGroups[group].row + FLOW, BATCH_SIZE);
      geometricGroups[group].prepare(BATCH_SIZE, state);
    }
    if (isFast) thinInterleaved(geometricGroups, BATCH_SIZE, state);
    else for (let turn = 0; turn < 3 * BATCH_SIZE; turn++) geometricGroups[turn % 3].step(turn / 3, state);
    for (let group = 0; group < 3; group++, out += 4 * BATCH_SIZE)
      memory.copy(out, geometricGroups[group].row + FLOW, 4 * BATCH_SIZE);
  }
}

export function createService(mean: f64, decay: f64, knee: f64, scale: f64, r1: f64): ServiceDistribution {
  return new ServiceDistribution(mean, decay, knee, scale, r1);
}

/** A remainder whose table holds nothing but its tail, the times from `first` on, beside one group. */
export function createTail(
  service: ServiceDistribution,
  first: i32,
  rate: f64,
  probability: f64,
  shift: i32,
): Remainder {
  const geometricGroups = new GeometricGroups(1, shift, 4);
  geometricGroups.add(rate, probability);
  return new Remainder(service, geometricGroups, 1, memory.data<f64>([1]), 1, first, 4);
}

export function drawTail(remainder: Remainder, state: usize): f64 {
  return remainder.drawTail(state);
}

/** The changes that the first customers make in the block at `start`. */
export function initialCustomerChanges(
  service: ServiceDistribution,
  key: usize,
  start: f64,
  length: i32,
  state: usize,
): usize {
  const deltas = new OccupancyDeltas(length);
  const initialCustomers = new InitialCustomers(service);
  deltas.clear();
  initialCustomers.begin(deltas, key, 0, start, length);
  for (let from = 0; from < length; from += 64) initialCustomers.advance(deltas, from, 64, state);
  return deltas.changes;
}
