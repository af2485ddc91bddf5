/** The rows of one pass: few enough that the columns and the output stay in the second-level cache. */
export const ROWS: i32 = 16384;
/** No line is longer than 64 bytes, so a line for each row always fits. */
const OUTPUT_CAPACITY: i32 = 64 * ROWS;
/** A row that may be longer begins before this limit, which leaves room for the longest pcap record. */
export const OUTPUT_BYTES: i32 = OUTPUT_CAPACITY / 4;

const DOUBLES: usize = memory.data(8 * ROWS, 64);
export const SIZES: usize = memory.data(4 * ROWS, 64);
export const SOURCES: usize = memory.data(4 * ROWS, 64);
/** The marks from which the headers of flows are written. At a power of two apart they would share one set of the cache. */
const FLOW_COLUMN_BYTES: i32 = 8 * ROWS + 320;
const FLOW_COLUMNS: usize = memory.data(9 * FLOW_COLUMN_BYTES, 64);
export const OUTPUT: usize = memory.data(OUTPUT_CAPACITY, 64);

let length: usize = 0;

export function doubleAt(row: i32): f64 {
  return load<f64>(usize(row) << 3, DOUBLES);
}

export function sizeAt(row: i32): u32 {
  return load<u32>(usize(row) << 2, SIZES);
}

export function flowColumnAddress(column: i32): usize {
  return FLOW_COLUMNS + usize(column * FLOW_COLUMN_BYTES);
}

/** A whole number, modulo 2³². Adding 1.5 × 2⁵² leaves it in the low bits of the double. */
export function flowColumnAt(column: i32, row: i32): u32 {
  return u32(reinterpret<u64>(load<f64>(flowColumnAddress(column) + (usize(row) << 3)) + 6755399441055744.0));
}

/** Ends a routine that has written up to `out` and stopped at `row`. */
export function stopAt(row: i32, out: usize): i32 {
  length = out - OUTPUT;
  return row;
}

export function outputLength(): usize {
  return length;
}

export function doublesAddress(): usize {
  return DOUBLES;
}

export function sizesAddress(): usize {
  return SIZES;
}

export function sourcesAddress(): usize {
  return SOURCES;
}

export function outputAddress(): usize {
  return OUTPUT;
}
