// One block of the M/G/∞ queue: its own arrivals, from an empty system. A block is made chunk by chunk, so that a
// short trace pays only for what it uses. The kernel holds one trace at a time, on AssemblyScript's heap.
import { drawMany } from '../shared/alias';
import { poissonTable } from '../shared/count-table';
import { seedStream } from '../shared/random';
import { Incumbents } from './incumbents';
import { Law } from './law';
import { Ledger } from './ledger';
import { Pool } from './pool';
import { Remainder } from './remainder';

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
let pools!: Pool[];
let scratch: usize;
let purpose: u32;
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

/** Forgets the last trace. The key must be in place; `setGrid`, the groups, the pools and the remainder follow. */
export function open(firstPurpose: u32, mean: f64, decay: f64, knee: f64, scale: f64, r1: f64): void {
  heap.reset();
  purpose = firstPurpose;
  law = new Law(mean, decay, knee, scale, r1);
  incumbents = new Incumbents(law, KEY, purpose + 1);
  groups = [];
  pools = [];
}

/** `reach` is how far past the block the ledger runs: further than any time in a table. */
export function setGrid(chunkLength: i32, blockLength: i32, reach: i32): void {
  chunk = chunkLength;
  block = blockLength;
  ledger = new Ledger(block + reach);
  scratch = heap.alloc(16 * chunk);
}

export function addGroup(rate: f64, time: i32): void {
  groups.push(new Group(poissonTable(rate), time));
}

export function addPool(rate: f64, chance: f64, shift: i32): void {
  pools.push(new Pool(rate, chance, shift));
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

/** `weights` holds `count` doubles for the times from `first` on; the last is for all longer times too. */
export function setRemainder(rate: f64, weights: usize, count: i32, first: i32): void {
  remainder = new Remainder(law, pools, rate, weights, count, first, chunk);
}

export function begin(start: f64): void {
  seedStream(STATE, KEY, purpose, i64(start));
  ledger.clear();
  incumbents.begin(ledger, start, block);
  for (let index = 0; index < pools.length; index++) pools[index].size = 0;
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
    remainder.advance(ledger, made, chunk, scratch, STATE);
    for (let index = 0; index < pools.length; index++) {
      pools[index].advance(ledger, made, chunk, scratch, STATE);
      if (made + chunk === block) pools[index].drain(ledger, block, STATE);
    }
  }
  return ledger.changes;
}

export function lateAddress(): usize {
  return ledger.late;
}

export function lateCount(): i32 {
  return ledger.lateCount;
}
