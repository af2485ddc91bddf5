// Simulates one block of the M/G/∞ queue: only the customers who arrive in it, starting from an empty system. A block
// is simulated one chunk at a time, so that a short trace does not pay for all of it. The kernel holds the tables of
// one queue at a time, on AssemblyScript's heap. The sections cited in this folder are those of Sousa-Vieira et al.
// (docs/evidence.md).
import { drawMany } from '../shared/alias';
import { poissonTable } from '../shared/count-table';
import { seedStream } from '../shared/random';
import { InitialCustomers } from './initial-customers';
import { ServiceDistribution } from './service';
import { OccupancyDeltas } from './occupancy-deltas';
import { GeometricGroups } from './geometric-groups';
import { Remainder } from './remainder';

export { accumulate } from './occupancy';

const KEY = memory.data(16, 16);
const STATE = memory.data(16, 16);

/** The customers of one fixed service time. */
class Group {
  constructor(
    readonly arrivals: usize,
    readonly time: i32,
  ) {}
}

let service!: ServiceDistribution;
let deltas!: OccupancyDeltas;
let initialCustomers!: InitialCustomers;
let remainder!: Remainder;
let groups!: Group[];
let geometricGroups!: GeometricGroups;
let scratch: usize;
let chunk: i32;
let block: i32;
/** How many samples of the current block have been simulated. */
let simulated: i32;

export function firstFreeByte(): usize {
  return __heap_base;
}

export function keyAddress(): usize {
  return KEY;
}

/**
 * Frees the previous queue. Then call `setGrid`, `addGroup`, `reserveGeometricGroups`, `addGeometricGroup` and
 * `setRemainder`, in that order.
 */
export function open(mean: f64, decay: f64, knee: f64, scale: f64, r1: f64): void {
  heap.reset();
  service = new ServiceDistribution(mean, decay, knee, scale, r1);
  initialCustomers = new InitialCustomers(service);
  groups = [];
}

/**
 * `reach` is how far past the block the array of deltas extends, and must exceed every service time in a table. All
 * three lengths are multiples of 4.
 */
export function setGrid(chunkLength: i32, blockLength: i32, reach: i32): void {
  chunk = chunkLength;
  block = blockLength;
  deltas = new OccupancyDeltas(block + reach);
  scratch = heap.alloc(4 * chunk);
}

export function addGroup(rate: f64, time: i32): void {
  groups.push(new Group(poissonTable(rate), time));
}

export function reserveGeometricGroups(count: i32, shift: i32): void {
  geometricGroups = new GeometricGroups(count, shift, chunk);
}

export function addGeometricGroup(rate: f64, probability: f64): void {
  geometricGroups.add(rate, probability);
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

/** `weights` holds `count` doubles, for the service times from `first` on. The last also covers all longer times. */
export function setRemainder(rate: f64, weights: usize, count: i32, first: i32): void {
  remainder = new Remainder(service, geometricGroups, rate, weights, count, first, chunk);
}

/** Starts the block at `start`. Write the key to `keyAddress()` first. */
export function begin(purpose: u32, start: f64): void {
  seedStream(STATE, KEY, purpose, i64(start));
  deltas.clear();
  initialCustomers.begin(deltas, KEY, purpose + 1, start, block);
  geometricGroups.empty();
  simulated = 0;
}

/** Simulates the block at least up to sample `end`, and returns the address of its deltas. */
export function advance(end: i32): usize {
  for (; simulated < end; simulated += chunk) {
    initialCustomers.advance(deltas, simulated, chunk, STATE);
    for (let index = 0; index < groups.length; index++) {
      drawMany(groups[index].arrivals, STATE, scratch, chunk);
      deltas.arriveMany(simulated, scratch, chunk);
      deltas.departMany(simulated + groups[index].time, scratch, chunk);
    }
    remainder.advance(deltas, simulated, STATE);
    geometricGroups.advance(deltas, simulated, STATE);
    if (simulated + chunk === block) geometricGroups.drain(deltas, block, STATE);
  }
  return deltas.changes;
}

export function sumChanges(from: i32, to: i32): i32 {
  return deltas.sum(from, to);
}

/** Writes (time, count) pairs at `out` for the departures in the deltas past the block. Returns the number of pairs. */
export function listNear(start: f64, out: usize): i32 {
  return deltas.list(block, start, out);
}

export function lateAddress(): usize {
  return deltas.late;
}

export function lateCount(): i32 {
  return deltas.lateCount;
}
