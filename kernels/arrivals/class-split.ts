// How many of a cell's packets of one class take its first half, for four cells at a time. src/models/twin/split-tables.ts
// lays out the tables, and src/twin/fit/splits.ts measures what this draws.
//
// Each step is a loop of its own over a chunk of cells: together they are too long a chain for cells to overlap.
// The longer loops test at their end, because only then does V8 build their vector constants once, outside them.

// A table is for one class at one level.
const WEIGHTS: usize = 0;
const LARGEST_HALF: usize = 16;
const LARGEST_SHARE: usize = 20;
/** For each quarter of an octave of the count, where its group lies, in bytes from the table. */
const GROUPS: usize = 32;
// A group has the limits of |prediction| between its rows, and then up to four rows of 16 imbalances.
const ROWS: usize = 16;
const ROW_BYTES: usize = 64;

/** The stratum of each of 64 equally likely slots. */
const STRATUM_OF_SLOT = memory.data<u8>([
  0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7,
  7, 8, 8, 8, 8, 8, 8, 8, 8, 9, 9, 9, 9, 9, 9, 9, 9, 10, 10, 10, 10, 11, 11, 12, 13,
]);
/** A split takes 6 bits for its slot, 1 for its direction if nothing predicts that, and 14 for rounding. */
const BITS_PER_SPLIT = 21;
const TINY_BITS: u32 = 0x10000000;
const SIGN_BIT: u32 = 0x80000000;
/** How much a cell's own count damps its slope. */
const OWN_WEIGHT: f32 = 0.25;

/** The bytes of a column of words, one for each cell of a chunk. A cell's `at` is its offset in such a column. */
export const CHUNK: usize = 4 * 256;
// What the caller finds for each cell: its 64 random bits, the share of its ticks in its first half as a double, and
// all ones if the cell before it in the list is its neighbour. The last has an entry for the cell after the chunk too.
export const RANDOM: usize = memory.data(2 * i32(CHUNK), 64);
export const EVEN: usize = memory.data(2 * i32(CHUNK), 64);
export const FOLLOWS: usize = memory.data(i32(CHUNK) + 16, 64);
/** The result: a column for each class. */
export const EARLY: usize = memory.data(3 * i32(CHUNK), 64);
/** Of all the classes together. */
const SLOPE: usize = memory.data(i32(CHUNK), 64);
/** For each class, the imbalance that was drawn, shrunk towards 0 where it rests on few packets. */
const LEAD: usize = memory.data(3 * i32(CHUNK), 64);
const PREDICTION: usize = memory.data(i32(CHUNK), 64);
const STRENGTH: usize = memory.data(i32(CHUNK), 64);
const QUARTER_OCTAVE: usize = memory.data(i32(CHUNK), 64);
const BITS: usize = memory.data(i32(CHUNK), 64);
/** From −1, all against the prediction, to 1, all with it. */
const IMBALANCE: usize = memory.data(i32(CHUNK), 64);

function lowWords(first: v128, second: v128): v128 {
  return v128.shuffle<u32>(first, second, 0, 2, 4, 6);
}

function upperPair(words: v128): v128 {
  return v128.shuffle<u64>(words, words, 1, 1);
}

/** Adding 1.5·2^52 leaves the nearest integer in the low bits, with none of the range checks of a conversion. */
function nearest(first: v128, second: v128): v128 {
  const shift = f64x2.splat(6755399441055744.0);
  return lowWords(f64x2.add(first, shift), f64x2.add(second, shift));
}

function atLeastOne(counts: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.max_s(counts, i32x4.splat(1)));
}

/** From −1 to 1, and positive if the cell before is busier than the cell after. */
function slopeAt(counts: usize, at: usize): v128 {
  const before = f32x4.convert_i32x4_s(v128.and(v128.load(counts + at - 4), v128.load(at, FOLLOWS)));
  const after = f32x4.convert_i32x4_s(v128.and(v128.load(counts + at, 4), v128.load(at, FOLLOWS + 4)));
  const own = f32x4.mul(atLeastOne(v128.load(counts + at)), f32x4.splat(OWN_WEIGHT));
  return f32x4.div(f32x4.sub(before, after), f32x4.add(f32x4.add(before, after), own));
}

/** Call it for a chunk before `split`. */
export function findSlopes(totals: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) v128.store(at, inline.always(slopeAt(totals, at)), SLOPE);
}

/** The regression's guess at the imbalance, from the slopes of the class and of all packets, and the earlier classes' leads. */
function predict(table: usize, sizeClass: i32, counts: usize, length: usize): void {
  let at: usize = 0;
  do {
    let sum = f32x4.mul(v128.load32_splat(table, WEIGHTS), inline.always(slopeAt(counts, at)));
    sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(table, WEIGHTS + 4), v128.load(at, SLOPE)));
    if (sizeClass > 0) sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(table, WEIGHTS + 8), v128.load(at, LEAD)));
    if (sizeClass > 1)
      sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(table, WEIGHTS + 12), v128.load(at, LEAD + CHUNK)));
    v128.store(at, sum, PREDICTION);
    v128.store(at, f32x4.abs(sum), STRENGTH);
    const exponent = i32x4.shr_u(atLeastOne(v128.load(counts + at)), 21);
    v128.store(at, i32x4.shl(i32x4.sub(exponent, i32x4.splat(127 << 2)), 2), QUARTER_OCTAVE);
    const first = i64x2.shr_u(v128.load(2 * at, RANDOM), BITS_PER_SPLIT * sizeClass);
    const second = i64x2.shr_u(v128.load(2 * at, RANDOM + 16), BITS_PER_SPLIT * sizeClass);
    v128.store(at, lowWords(first, second), BITS);
  } while ((at += 16) < length);
}

function drawImbalances(table: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 4) {
    const group = table + load<u32>(table + load<u32>(at, QUARTER_OCTAVE), GROUPS);
    const row = popcnt(i32x4.bitmask(f32x4.gt(v128.load32_splat(at, STRENGTH), v128.load(group))));
    const stratum = load<u8>(load<u32>(at, BITS) & 63, STRATUM_OF_SLOT);
    store<u32>(at, load<u32>(group + ROW_BYTES * row + 4 * stratum, ROWS), IMBALANCE);
  }
}

/**
 * The shares of two cells' packets that go first, where their ticks do not divide evenly. A small imbalance counts in
 * binomial standard deviations, and a full one reaches the end.
 */
function unevenShare(imbalance: v128, even: v128): v128 {
  const rest = f64x2.sub(f64x2.splat(1), even);
  const deviation = f64x2.sqrt(f64x2.mul(even, rest));
  const room = v128.bitselect(rest, even, f64x2.gt(imbalance, f64x2.splat(0)));
  const reach = f64x2.add(deviation, f64x2.mul(f64x2.abs(imbalance), f64x2.sub(room, deviation)));
  return f64x2.add(even, f64x2.mul(imbalance, reach));
}

/** The packets that go first in the two cells at `at`, with a random fraction added. The arguments' first two lanes are theirs. */
function unrounded(at: usize, counts: v128, imbalances: v128, roundings: v128, isUneven: bool): v128 {
  const imbalance = f64x2.promote_low_f32x4(imbalances);
  const share = isUneven
    ? inline.always(unevenShare(imbalance, v128.load(2 * at, EVEN)))
    : f64x2.add(f64x2.splat(0.5), f64x2.mul(f64x2.splat(0.5), imbalance));
  return f64x2.add(f64x2.mul(counts, share), f64x2.promote_low_f32x4(roundings));
}

function hasEarlyShare(at: usize, share: f64): v128 {
  const wanted = f64x2.splat(share);
  return lowWords(f64x2.eq(v128.load(2 * at, EVEN), wanted), f64x2.eq(v128.load(2 * at, EVEN + 16), wanted));
}

/** Rounds each cell's share at random, and keeps both halves within the largest that the trace had. */
function countEarly(table: usize, sizeClass: i32, counts: usize, length: usize, isUneven: bool): void {
  const largestShare = f64(load<f32>(table, LARGEST_SHARE));
  const largestCell = i32x4.splat(i32((f64(load<i32>(table, LARGEST_HALF)) + 0.125) / largestShare));
  let at: usize = 0;
  do {
    const count = v128.load(counts + at);
    const bits = v128.load(at, BITS);
    const sign = i32x4.splat(SIGN_BIT);
    const toss = v128.or(i32x4.splat(TINY_BITS), v128.and(i32x4.shl(bits, 25), sign));
    const imbalance = v128.xor(v128.load(at, IMBALANCE), v128.and(f32x4.add(v128.load(at, PREDICTION), toss), sign));
    const drawn = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(bits, 7), i32x4.splat(0x3fff)));
    const rounding = f32x4.mul(f32x4.sub(drawn, f32x4.splat(8191.5)), f32x4.splat(1.0 / 16384));
    const lower = f64x2.convert_low_i32x4_s(count);
    const upper = f64x2.convert_low_i32x4_s(upperPair(count));
    const first = inline.always(unrounded(at, lower, imbalance, rounding, isUneven));
    const second = inline.always(unrounded(at + 8, upper, upperPair(imbalance), upperPair(rounding), isUneven));
    let cap = v128.load32_splat(table, LARGEST_HALF);
    // A cell that is busier than any of the trace's is capped in proportion.
    if (v128.any_true(i32x4.gt_s(count, largestCell))) {
      const lowerCap = f64x2.add(f64x2.mul(lower, f64x2.splat(largestShare)), f64x2.splat(0.25));
      const upperCap = f64x2.add(f64x2.mul(upper, f64x2.splat(largestShare)), f64x2.splat(0.25));
      cap = i32x4.max_s(cap, inline.always(nearest(lowerCap, upperCap)));
    }
    let early = i32x4.max_s(i32x4.sub(count, cap), i32x4.min_s(cap, inline.always(nearest(first, second))));
    if (isUneven) {
      // A half with no tick gets no packet.
      early = v128.andnot(early, inline.always(hasEarlyShare(at, 0)));
      early = v128.bitselect(count, early, inline.always(hasEarlyShare(at, 1)));
    }
    v128.store(CHUNK * sizeClass + at, early, EARLY);
  } while ((at += 16) < length);
}

/** Call it after `split`, for a class that others follow. */
export function findLeads(sizeClass: i32, counts: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) {
    const count = v128.load(counts + at);
    const difference = i32x4.sub(i32x4.shl(v128.load(CHUNK * sizeClass + at, EARLY), 1), count);
    const shrunk = f32x4.add(f32x4.convert_i32x4_s(count), f32x4.splat(0.5));
    v128.store(CHUNK * sizeClass + at, f32x4.div(f32x4.convert_i32x4_s(difference), shrunk), LEAD);
  }
}

/** Splits one class of a chunk, after the classes before it. Its column of `counts` is `length` bytes long. */
export function split(table: usize, sizeClass: i32, counts: usize, length: usize, isUneven: bool): void {
  predict(table, sizeClass, counts, length);
  drawImbalances(table, length);
  if (isUneven) inline.always(countEarly(table, sizeClass, counts, length, true));
  else inline.always(countEarly(table, sizeClass, counts, length, false));
}
