// The dictionary of a Parquet column, its packed indexes, and its bounds.

/** With no more entries than this, an index has up to 16 bits. */
const MAX_ENTRIES = 1 << 16;
/** A dictionary is given up once it has this many more entries than half the rows so far. */
const EARLY_ENTRIES = 1 << 11;
const SLOT_BITS = 17;
const SLOT_BYTES: i32 = 4 << SLOT_BITS;
const GOLDEN_GAMMA: u64 = 0x9e3779b97f4a7c15;

/** A hash table with linear probing. A slot holds the number of an entry plus 1, or else 0. */
const SLOTS: usize = memory.data(SLOT_BYTES, 64);

/** Bits are compared, so that −0 and NaN stay what they are. */
function bitsAt(values: usize, index: i32, isWide: bool): u64 {
  return isWide ? load<u64>(values + 8 * index) : u64(load<u32>(values + 4 * index));
}

/**
 * Writes the distinct values at `entries`, and each row's place among them at `indexes`, in 16 bits. Values have 4 bytes,
 * or 8 if `isWide`. Returns the number of entries, or 0 if they are too many.
 */
export function findEntries(values: usize, rows: i32, isWide: bool, entries: usize, indexes: usize): i32 {
  memory.fill(SLOTS, 0, SLOT_BYTES);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const bits = inline.always(bitsAt(values, row, isWide));
    let slot = 4 * i32(((bits ^ (bits >> 32)) * GOLDEN_GAMMA) >> (64 - SLOT_BITS));
    let entry = load<i32>(slot, SLOTS) - 1;
    while (entry >= 0) {
      if (inline.always(bitsAt(entries, entry, isWide)) === bits) break;
      slot = (slot + 4) & (SLOT_BYTES - 1);
      entry = load<i32>(slot, SLOTS) - 1;
    }
    if (entry < 0) {
      if (count === MAX_ENTRIES || count > EARLY_ENTRIES + row / 2) return 0;
      entry = count++;
      store<i32>(slot, count, SLOTS);
      store<u64>(entries + (isWide ? 8 : 4) * entry, bits);
    }
    store<u16>(indexes + 2 * row, entry);
  }
  return count;
}

/** Packs `width` bits of each index in place, the lowest first, and pads them with zeros to a multiple of 8 indexes. */
export function packIndexes(indexes: usize, rows: i32, width: i32): void {
  v128.store(indexes + 2 * rows, i32x4.splat(0));
  let out = indexes;
  for (const end = indexes + 2 * rows; indexes < end; indexes += 16, out += width) {
    const first = inline.always(packFour(load<u64>(indexes), width));
    const second = inline.always(packFour(load<u64>(indexes, 8), width));
    // Two shifts, since one by 64 bits would be one by none.
    store<u64>(out, first | ((second << (2 * width)) << (2 * width)));
    store<u64>(out, second >> (64 - 4 * width), 8);
  }
}

function packFour(indexes: u64, width: i32): u64 {
  const pairs = (indexes & 0xffff0000ffff) | (((indexes >> 16) & 0xffff0000ffff) << width);
  return (pairs & 0xffffffff) | ((pairs >> 32) << (2 * width));
}

/** Writes the least and the largest value at `out`, as doubles. NaN has no part in them. */
export function findBounds(values: usize, rows: i32, isWide: bool, out: usize): void {
  // The second lane holds the negative of the largest, so that one minimum finds both.
  const signs = f64x2(1, -1);
  let least = f64x2.splat(Infinity);
  for (let row = 0; row < rows; row++) {
    const value = isWide ? load<f64>(values + 8 * row) : f64(load<u32>(values + 4 * row));
    least = f64x2.pmin(least, f64x2.mul(f64x2.splat(value), signs));
  }
  v128.store(out, f64x2.mul(least, signs));
}
