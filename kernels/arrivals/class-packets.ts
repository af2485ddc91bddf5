// Gives the packets of class-cascade.ts their times, classes and sizes. Each bin has a stream of its own.
import { aliasTable, aliasValue, fillWords } from '../shared/alias';
import { nextWord, seedStream } from '../shared/random';
import {
  BIN_TOTAL,
  cells,
  classes,
  fieldOf,
  FIRST,
  firstTick,
  HOME,
  homes,
  longestRun,
  runCascade,
  seedLevels,
  ticks,
  TOTAL,
} from './class-cascade';
import { BELOW_EDGE, drawExponentials, placeUniformly } from './uniform';

/** Bins are halved together until they hold this many packets, which keeps the lists in the cache. */
const BATCH_PACKETS = 4096;
const LEVEL_STREAMS: u32 = 1;
const TO_UNIT: f64 = 1.0 / 4294967296;

const state = memory.data(16, 16);
/** For each of 8 bands and each class, the alias table of its entries. An entry is a size, with a row of marks if there are any. */
const entryTables = memory.data(8 * 16);
/** A byte for each bin. */
let bandOfBin: usize;
let sizeOfEntry: usize;
let words: usize;
/** The classes take no part in the cascade, and are dealt out over the whole bin. */
let isDealt: bool;

export function setEntries(band: i32, sizeClass: i32, weights: usize, count: i32, first: i32): void {
  store<u32>(entryTables + 16 * band + 4 * sizeClass, aliasTable(weights, count, first));
}

/** `packets` is the most in any bin. */
export function setClassPackets(sizes: usize, bands: usize, dealt: bool, packets: i32): void {
  sizeOfEntry = sizes;
  bandOfBin = bands;
  isDealt = dealt;
  words = heap.alloc(8 * packets + 32);
}

/** Deals the classes to the `left` packets from `home` on, in a random order. `first` and `second` count two of them. */
function deal(home: usize, first: u32, second: u32, left: u32): void {
  fillWords(state, words, left);
  for (let word = words; left > 0; left--, home += HOME, word += 4) {
    const drawn = u32((u64(load<u32>(word)) * left) >> 32);
    const sizeClass = u32(drawn >= first) + u32(drawn >= first + second);
    first -= u32(sizeClass === 0);
    second -= u32(sizeClass === 1);
    store<u32>(home, sizeClass, 4);
  }
}

/** Writes where in its cell each packet of a crowded one lies, from 0 to 1 and in order. */
function spreadCell(cell: usize, within: usize): void {
  const count = fieldOf(cell, TOTAL);
  const place = fieldOf(cell, FIRST);
  if (count === 2) {
    const both = nextWord(state);
    store<f64>(within + 8 * place, f64(min(u32(both), u32(both >> 32))) * TO_UNIT);
    store<f64>(within + 8 * place, f64(max(u32(both), u32(both >> 32))) * TO_UNIT, 8);
  } else {
    drawExponentials(state, words, count + 1);
    placeUniformly(within + 8 * place, count, 0, BELOW_EDGE, words);
  }
  const home = homes + HOME * place;
  for (let packet = 1; packet < count; packet++) store<u64>(home + HOME * packet, load<u32>(home));
  store<u32>(home, 0, 4);
  if (classes > 1) deal(home, fieldOf(cell, 0), fieldOf(cell, 1), count);
}

/** Writes where in its cell each packet lies, from 0 to 1. It may write one more. */
function drawPlaces(within: usize, count: i32): void {
  fillWords(state, words, count);
  let word = words;
  const end = within + 8 * count;
  do {
    const drawn = f64x2.add(f64x2.convert_low_i32x4_s(v128.load64_zero(word)), f64x2.splat(0.5));
    v128.store(within, f64x2.add(f64x2.mul(drawn, f64x2.splat(TO_UNIT)), f64x2.splat(0.5)));
    word += 8;
  } while ((within += 16) < end);
}

/** Turns each packet's place in its cell into a time, two at a time. It may write one more. */
function setTimes(times: usize, home: usize, count: i32, bin: f64, interval: f64): void {
  const begin = f64x2.splat(bin * interval);
  const width = f64x2.splat((bin + 1) * interval * BELOW_EDGE - bin * interval);
  const end = times + 8 * count;
  do {
    const both = v128.load(home);
    const number = f64x2.convert_low_i32x4_s(v128.shuffle<u32>(both, both, 0, 2, 0, 2));
    // A level's first number is a power of two, and its inverse is the width of a cell.
    const power = v128.and(number, f64x2.splat(Infinity));
    const inverse = i64x2.sub(i64x2.splat(i64(2 * 1023) << 52), power);
    const share = f64x2.mul(f64x2.add(f64x2.sub(number, power), v128.load(times)), inverse);
    v128.store(times, f64x2.add(begin, f64x2.mul(width, share)));
    home += 2 * HOME;
  } while ((times += 16) < end);
}

/** The same on a clock that ticks. */
function setTicks(times: usize, home: usize, count: i32, bin: f64, interval: f64): void {
  for (const end = times + 8 * count; times < end; times += 8, home += HOME) {
    const number = load<i32>(home);
    const level = 31 - clz(number);
    const index = number - (1 << level);
    const first = firstTick(index, level);
    const tick = f64(first) + floor(load<f64>(times) * f64(firstTick(index + 1, level) - first));
    store<f64>(times, max(bin * interval, (bin * f64(ticks) + tick) * (interval / f64(ticks))));
  }
}

function drawEntries(tables: usize, home: usize, count: i32, sizes: usize, entries: usize): void {
  fillWords(state, entries, count);
  const end = entries + 4 * count;
  for (let entry = entries; entry < end; entry += 4, home += HOME) {
    const table = load<u32>(tables + 4 * load<u32>(home, 4));
    store<u32>(entry, inline.always(aliasValue(table, load<u32>(entry), state)));
  }
  for (const all = sizeOfEntry; entries < end; entries += 4, sizes += 4)
    store<u32>(sizes, load<u32>(all + 4 * load<u32>(entries)));
}

/** Writes the packets of `bins` bins from `first` on. `counts` is as for `runCascade`. Each output needs room for 4 more. */
export function spreadClasses(
  key: usize,
  purpose: u32,
  counts: usize,
  bins: i32,
  first: f64,
  interval: f64,
  times: usize,
  sizes: usize,
  entries: usize,
): void {
  seedLevels(key, purpose + LEVEL_STREAMS);
  for (let from = 0, to = 0; from < bins; from = to) {
    let packets = 0;
    while (to < bins && to - from < longestRun() && packets < BATCH_PACKETS)
      packets += load<i32>(counts + 16 * to++, BIN_TOTAL);
    const end = runCascade(counts + 16 * from, to - from, i64(first) + from);
    for (let bin = from, place = 0, cell = cells; bin < to; bin++) {
      const count = load<i32>(counts + 16 * bin, BIN_TOTAL);
      if (count === 0) continue;
      seedStream(state, key, purpose, i64(first) + bin);
      drawPlaces(times + 8 * place, count);
      for (; cell < end && fieldOf(cell, FIRST) < place + count; cell += 4) spreadCell(cell, times);
      const home = homes + HOME * place;
      if (isDealt) deal(home, load<u32>(counts + 16 * bin), load<u32>(counts + 16 * bin, 4), count);
      if (ticks === 0) setTimes(times + 8 * place, home, count, first + bin, interval);
      else setTicks(times + 8 * place, home, count, first + bin, interval);
      drawEntries(entryTables + 16 * load<u8>(bandOfBin + bin), home, count, sizes + 4 * place, entries + 4 * place);
      place += count;
    }
    times += 8 * packets;
    sizes += 4 * packets;
    entries += 4 * packets;
  }
}
