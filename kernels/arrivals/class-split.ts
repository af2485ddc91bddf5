// How many of a cell's packets of one class take its first half. src/models/twin/split-tables.ts lays out the tables,
// and src/twin/fit/splits.ts measures what this draws.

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
export const BITS_PER_SPLIT = 21;
const TINY_BITS: u32 = 0x10000000;
const SIGN_BIT: u32 = 0x80000000;

/** Adding 1.5·2^52 leaves the nearest integer in the low bits, with none of the range checks of a conversion. */
function nearest(value: f64): i32 {
  return i32(reinterpret<i64>(value + 6755399441055744.0));
}

/** The regression's guess at the imbalance, from the slopes of the class and of all packets, and the earlier classes'. */
export function predict(table: usize, ownSlope: f32, slope: f32, first: f32, second: f32): f32 {
  const bySlopes = load<f32>(table, WEIGHTS) * ownSlope + load<f32>(table, WEIGHTS + 4) * slope;
  return bySlopes + load<f32>(table, WEIGHTS + 8) * first + load<f32>(table, WEIGHTS + 12) * second;
}

/** From −1, all in the second half, to 1, all in the first. */
export function drawImbalance(table: usize, count: i32, prediction: f32, bits: u32): f64 {
  const quarterOctave = (reinterpret<u32>(f32(max(count, 1))) >> 21) - (127 << 2);
  const group = table + load<u32>(table + 4 * quarterOctave, GROUPS);
  const row = popcnt(i32x4.bitmask(f32x4.gt(f32x4.splat(abs(prediction)), v128.load(group))));
  const oriented = load<u32>(group + ROW_BYTES * row + 4 * load<u8>(STRATUM_OF_SLOT + (bits & 63)), ROWS);
  const direction = prediction + reinterpret<f32>(TINY_BITS | ((bits << 25) & SIGN_BIT));
  return reinterpret<f32>(oriented ^ (reinterpret<u32>(direction) & SIGN_BIT));
}

/** Rounds `share` of `count` at random, and keeps both halves within the largest that the trace had. */
export function earlyCount(table: usize, count: i32, share: f64, bits: u32): i32 {
  const rounding = (f64(i32((bits >> 7) & 0x3fff)) - 8191.5) * (1.0 / 16384);
  const early = inline.always(nearest(f64(count) * share + rounding));
  // A cell that is busier than any of the trace's is capped in proportion.
  const proportional = inline.always(nearest(f64(count) * load<f32>(table, LARGEST_SHARE) + 0.25));
  const cap = max(load<i32>(table, LARGEST_HALF), proportional);
  return max(count - cap, min(cap, early));
}

/** The imbalance that was drawn, shrunk towards 0 where it rests on few packets. */
export function leadOf(early: i32, count: i32): f32 {
  const difference: i32 = 2 * early - count;
  return f32(difference) / (f32(count) + 0.5);
}
