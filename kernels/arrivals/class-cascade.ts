// Halves bins of up to three classes of packets, a level at a time, until nearly every packet is alone in its cell.
//
// A cell's split depends on its neighbours, also across the edge of a bin. Each split takes its random bits from the
// cell's own position, so a run of bins needs only two more cells on each side, at every level, to come out as it does
// in the endless trace: the outer one is split wrongly, and its halves are then dropped.
import { CHUNK, EARLY, EVEN, findLeads, findSlopes, FOLLOWS, RANDOM, split } from './class-split';
import { bitsAt, sequenceSeed } from './hash';

// A level's list holds its cells of two packets or more, in order. It has a column of words for each field, and a cell's
// address is that in the first column. The first three columns are the packets of each class.
export const TOTAL = 3;
/** The cell's position among all the cells of its level, counted from the first wanted one. */
const OFFSET = 4;
/** The place of its first packet. */
export const FIRST = 5;
const FIELDS = 6;
/** A bin of the caller's has four words: the packets of each class, and their sum. */
export const BIN_TOTAL: usize = 12;
const MARGIN = 2;
/** A packet's home is its cell, numbered within the bin as in a binary heap, and then its class if it is alone there. */
export const HOME: usize = 8;

/** The address of each level's table for each class. */
let tables: usize;
let levels: i32;
export let classes: i32;
/** The ticks of the clock in a bin, or 0 if time is continuous. */
export let ticks: i64;
export let cells: usize;
export let homes: usize;
const lists = memory.data(8);
const seeds = memory.data(8 * 32);
/** The bytes from one column to the next. */
let stride: i32;

/** For each set of lanes, the swizzle that moves them to the front. */
const PACKINGS: usize = memory.data(16 * 16, 16);
for (let lanes = 0; lanes < 16; lanes++) {
  for (let lane = 0, at = 16 * lanes; lane < 4; lane++) {
    if ((lanes >> lane) & 1) store<u32>((at += 4) - 4, 0x03020100 + 0x04040404 * lane, PACKINGS);
  }
}

/** The position of the first wanted cell of the current level, modulo 2^64, and the number of those cells. */
let low: i64;
let span: i32;

/** Makes room for runs of bins that hold up to `packets`. */
export function setClassCascade(addresses: usize, depth: i32, count: i32, ticksInBin: i32, packets: i32): void {
  tables = addresses;
  levels = depth;
  classes = count;
  ticks = ticksInBin;
  // Cells that need no home write it at place −1, and homes are read in pairs.
  homes = heap.alloc(HOME * (packets + 2)) + HOME;
  // There are blank cells at each end: one before, and enough after it to fill a vector and give that a neighbour.
  stride = 4 * (packets / 2 + 4 * MARGIN + 8);
  for (let list = 0; list < 2; list++) {
    const room = heap.alloc(FIELDS * stride);
    for (let field = 0; field < FIELDS; field++) store<u32>(room + field * stride, 0);
    store<u32>(lists + 4 * list, room + 4);
  }
}

export function fieldOf(cell: usize, field: i32): i32 {
  return load<i32>(cell + field * stride);
}

/** The most bins of a run, so that the offsets of its cells fit a word. */
export function longestRun(): i32 {
  return 1 << (30 - levels);
}

export function seedLevels(key: usize, purpose: u32): void {
  for (let level = 0; level < levels; level++) store<u64>(seeds + 8 * level, sequenceSeed(key, purpose, level));
}

/** The first tick of cell `index` of a bin. A tick belongs to the cell that holds its middle. */
export function firstTick(index: i64, level: i32): i64 {
  return (2 * index * ticks + (i64(1) << level) - 1) >> (level + 1);
}

/**
 * Gives four cells their homes, lists at `end` those that are to be halved, and returns the list's new end. `second`
 * and `third` are the packets of those classes. No branch could be predicted here.
 */
function keep(end: usize, total: v128, second: v128, third: v128, offset: v128, first: v128, level: i32): usize {
  const one = i32x4.splat(1);
  const isWanted = v128.and(i32x4.gt_s(offset, i32x4.splat(-1)), i32x4.gt_s(i32x4.splat(span), offset));
  const needsHome = v128.and(isWanted, i32x4.gt_s(total, i32x4.splat(0)));
  const home = i32x4.add(i32x4.splat(i32(homes)), i32x4.shl(v128.or(first, v128.not(needsHome)), 3));
  const number = v128.or(v128.and(offset, i32x4.splat((1 << level) - 1)), i32x4.splat(1 << level));
  const sizeClass = i32x4.add(second, i32x4.add(third, third));
  const lower = lowerPairs(number, sizeClass);
  const upper = upperPairs(number, sizeClass);
  v128.store64_lane(i32x4.extract_lane(home, 0), lower, 0);
  v128.store64_lane(i32x4.extract_lane(home, 1), lower, 1);
  v128.store64_lane(i32x4.extract_lane(home, 2), upper, 0);
  v128.store64_lane(i32x4.extract_lane(home, 3), upper, 1);

  const kept = i32x4.bitmask(i32x4.gt_s(total, one));
  const packing = v128.load(16 * kept, PACKINGS);
  const column = stride;
  v128.store(end, i8x16.swizzle(i32x4.sub(total, i32x4.add(second, third)), packing));
  v128.store(end + column, i8x16.swizzle(second, packing));
  v128.store(end + 2 * column, i8x16.swizzle(third, packing));
  v128.store(end + TOTAL * column, i8x16.swizzle(total, packing));
  v128.store(end + OFFSET * column, i8x16.swizzle(offset, packing));
  v128.store(end + FIRST * column, i8x16.swizzle(first, packing));
  return end + 4 * popcnt(kept);
}

/** The first two lanes of each, in turn. */
function lowerPairs(left: v128, right: v128): v128 {
  return v128.shuffle<u32>(left, right, 0, 4, 1, 5);
}

function upperPairs(left: v128, right: v128): v128 {
  return v128.shuffle<u32>(left, right, 2, 6, 3, 7);
}

/** The share of a cell's ticks that lie in its first half. */
function earlyTicks(index: i64, level: i32): f64 {
  const inBin = index & ((i64(1) << level) - 1);
  const begin = firstTick(inBin, level);
  return f64(firstTick(2 * inBin + 1, level + 1) - begin) / f64(firstTick(inBin + 1, level) - begin);
}

/** Finds what `split` needs of the positions of a chunk's cells. */
function locate(offsets: usize, length: usize, level: i32, isUneven: bool): void {
  const seed = load<u64>(seeds + 8 * level);
  const first = low;
  for (let at: usize = 0; at < length; at += 4)
    store<u64>(2 * at, inline.always(bitsAt(seed, first + load<i32>(offsets + at))), RANDOM);
  for (let at: usize = 0; isUneven && at < length; at += 4)
    store<f64>(2 * at, earlyTicks(first + load<i32>(offsets + at), level), EVEN);
  for (let at: usize = 0; at < length + 16; at += 16)
    v128.store(at, i32x4.eq(i32x4.add(v128.load(offsets + at - 4), i32x4.splat(1)), v128.load(offsets + at)), FOLLOWS);
}

/** Lists the halves of a chunk's cells at `next`, and returns that list's new end. */
function keepHalves(chunk: usize, length: usize, next: usize, level: i32): usize {
  const none = i32x4.splat(0);
  let at: usize = 0;
  do {
    const cell = chunk + at;
    const second = classes > 1 ? v128.load(at, EARLY + CHUNK) : none;
    const third = classes > 2 ? v128.load(at, EARLY + 2 * CHUNK) : none;
    const total = i32x4.add(v128.load(at, EARLY), i32x4.add(second, third));
    const offset = i32x4.shl(v128.load(cell + OFFSET * stride), 1);
    const first = v128.load(cell + FIRST * stride);
    const lateSecond = i32x4.sub(v128.load(cell + stride), second);
    const lateThird = i32x4.sub(v128.load(cell + 2 * stride), third);
    const lateTotal = i32x4.sub(v128.load(cell + TOTAL * stride), total);
    const lateOffset = i32x4.add(offset, i32x4.splat(1));
    const lateFirst = i32x4.add(first, total);
    // prettier-ignore
    next = inline.always(keep(next, lowerPairs(total, lateTotal), lowerPairs(second, lateSecond),
      lowerPairs(third, lateThird), lowerPairs(offset, lateOffset), lowerPairs(first, lateFirst), level));
    // prettier-ignore
    next = inline.always(keep(next, upperPairs(total, lateTotal), upperPairs(second, lateSecond),
      upperPairs(third, lateThird), upperPairs(offset, lateOffset), upperPairs(first, lateFirst), level));
  } while ((at += 16) < length);
  return next;
}

/** Halves the cells from `cells` up to `end` into the list at `next`, and returns that list's end. */
function halve(level: i32, end: usize, next: usize): usize {
  const isUneven = (ticks & (ticks - 1)) !== 0;
  for (let field = 0; field <= TOTAL; field++) v128.store(end + field * stride, i32x4.splat(0));
  span *= 2;
  for (let chunk = cells; chunk < end; chunk += CHUNK) {
    const length = min(CHUNK, end - chunk);
    locate(chunk + OFFSET * stride, length, level, isUneven);
    findSlopes(chunk + TOTAL * stride, length);
    for (let sizeClass = 0; sizeClass < classes; sizeClass++) {
      const table = load<u32>(tables + 4 * (classes * level + sizeClass));
      split(table, sizeClass, chunk + sizeClass * stride, length, isUneven);
      if (sizeClass + 1 < classes) findLeads(sizeClass, chunk + sizeClass * stride, length);
    }
    next = keepHalves(chunk, length, next, level + 1);
  }
  low *= 2;
  return next;
}

/** Drops the cells that lie more than `margin` outside the wanted ones, and returns the new end. */
function trim(end: usize, margin: i32): usize {
  while (cells < end && fieldOf(cells, OFFSET) < -margin) cells += 4;
  while (end > cells && fieldOf(end - 4, OFFSET) >= span + margin) end -= 4;
  return end;
}

function firstLane(value: i32): v128 {
  return i32x4(value, 0, 0, 0);
}

/**
 * Finds the home of each packet of `bins` bins from `first` on. `counts` has MARGIN more bins on each side.
 * The cells that still hold several packets are left from `cells` to the returned end.
 */
export function runCascade(counts: usize, bins: i32, first: i64): usize {
  low = first;
  span = bins;
  cells = load<u32>(lists);
  let end = cells;
  for (let bin = -MARGIN, place = 0; bin < bins + MARGIN; bin++) {
    const total = load<i32>(counts + 16 * bin, BIN_TOTAL);
    if (total === 0) continue;
    const second = firstLane(classes > 1 ? load<i32>(counts + 16 * bin, 4) : 0);
    const third = firstLane(classes > 1 ? load<i32>(counts + 16 * bin, 8) : 0);
    end = keep(end, firstLane(total), second, third, firstLane(bin), firstLane(place), 0);
    if (bin >= 0) place += total;
  }
  for (let level = 0; level < levels && end > cells; level++) {
    const next = load<u32>(lists + 4 * (~level & 1));
    end = halve(level, end, next);
    cells = next;
    end = trim(end, MARGIN);
  }
  return trim(end, 0);
}
