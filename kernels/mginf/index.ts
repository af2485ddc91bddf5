// One block of the M/G/∞ queue: its own arrivals, from an empty system. A block is made chunk by chunk, so that a
// short trace pays only for what it uses. The kernel holds one queue at a time, on AssemblyScript's heap.
import { drawMany } from '../shared/alias';
import { poissonTable } from '../shared/count-table';
import { seedStream } from '../shared/random';
import { Incumbents } from './incumbents';
import { Law } from './law';
import { Ledger } from './ledger';
import { Pools } from './pools';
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

let law!: Law;
let ledger!: Ledger;
let incumbents!: Incumbents;
let remainder!: Remainder;
let groups!: Group[];
let pools!: Pools;
let scratch: usize;
let chunk: i32;
let block: i32;
/** How much of the current block is made. */
let made: i32;

export function firstFreeByte(): usize {
  return __heap_base;
}

export function keyAddress(): usize {
  return KEY;
}

/** Forgets the last queue. `setGrid`, the groups, the pools and the remainder follow, in that order. */
export function open(mean: f64, decay: f64, knee: f64, scale: f64, r1: f64): void {
  heap.reset();
  law = new Law(mean, decay, knee, scale, r1);
  incumbents = new Incumbents(law);
  groups = [];
}

/** `reach` is how far past the block the ledger runs: further than any time in a table. All are multiples of 4. */
export function setGrid(chunkLength: i32, blockLength: i32, reach: i32): void {
  chunk = chunkLength;
  block = blockLength;
  ledger = new Ledger(block + reach);
  scratch = heap.alloc(4 * chunk);
}

export function addGroup(rate: f64, time: i32): void {
  groups.push(new Group(poissonTable(rate), time));
}

export function expectPools(count: i32, shift: i32): void {
  pools = new Pools(count, shift, chunk);
}

export function addPool(rate: f64, chance: f64): void {
  pools.add(rate, chance);
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

/** `weights` holds `count` doubles for the times from `first` on; the last is for all longer times too. */
export function setRemainder(rate: f64, weights: usize, count: i32, first: i32): void {
  remainder = new Remainder(law, pools, rate, weights, count, first, chunk);
}

/** The key must be in place. */
export function begin(purpose: u32, start: f64): void {
  seedStream(STATE, KEY, purpose, i64(start));
  ledger.clear();
  incumbents.begin(ledger, KEY, purpose + 1, start, block);
  pools.empty();
  made = 0;
}

/** Makes the block up to `end` at least, and gives the address of its changes. At its end the pools drain. */
export function advance(end: i32): usize {
  for (; made < end; made += chunk) {
    incumbents.advance(ledger, made, chunk, STATE);
    for (let index = 0; index < groups.length; index++) {
      drawMany(groups[index].arrivals, STATE, scratch, chunk);
      ledger.arriveMany(made, scratch, chunk);
      ledger.departMany(made + groups[index].time, scratch, chunk);
    }
    remainder.advance(ledger, made, STATE);
    pools.advance(ledger, made, STATE);
    if (made + chunk === block) pools.drain(ledger, block, STATE);
  }
  return ledger.changes;
}

export function sumChanges(from: i32, to: i32): i32 {
  return ledger.sum(from, to);
}

/** Lists at `out` the departures that are booked past the block, and gives how many pairs that takes. */
export function listNear(start: f64, out: usize): i32 {
  return ledger.list(block, start, out);
}

export function lateAddress(): usize {
  return ledger.late;
}

export function lateCount(): i32 {
  return ledger.lateCount;
}
