// Counts to packets. Each bin has streams of its own, so its packets do not depend on the slice that holds it.
import { aliasTable, drawMany } from '../shared/alias';
import { nextUniform, seedStream } from '../shared/random';
import { placeBin } from './cascade';

export { setCascade } from './cascade';

const state = memory.data(16, 16);
const ROUNDING_STREAM: u32 = 1;
/** Keeps a bin's last time clear of the rounding that src/trace/bins.ts forgives. */
const BELOW_EDGE: f64 = 1 - 16 * f64.EPSILON;

let key: usize;
let purpose: u32;
let sizeList: usize;
let sizeTable: usize;

export function firstFreeByte(): usize {
  return __heap_base;
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function freeAll(): void {
  heap.reset();
}

export function setStreams(keyAddress: usize, firstPurpose: u32): void {
  key = keyAddress;
  purpose = firstPurpose;
}

export function setSizes(sizes: usize, shares: usize, count: i32): void {
  sizeList = sizes;
  sizeTable = count > 1 ? aliasTable(shares, count, 0) : 0;
}

/** Rounds each value up with the chance of its fraction, so that the mean holds, and negative ones to 0. */
export function roundCounts(values: usize, bins: i32, first: f64): void {
  for (let bin = 0; bin < bins; bin++) {
    const value = load<f64>(values + 8 * bin);
    let count = value > 0 ? floor(value) : 0;
    if (value > count) {
      seedStream(state, key, purpose + ROUNDING_STREAM, i64(first) + bin);
      count += f64(nextUniform(state) < value - count);
    }
    store<f64>(values + 8 * bin, count);
  }
}

function drawSizes(out: usize, count: i32): void {
  const end = out + 4 * count;
  if (sizeTable) {
    drawMany(sizeTable, state, out, count);
    for (; out < end; out += 4) store<u32>(out, load<u32>(sizeList + 4 * load<u32>(out)));
  } else for (const size = v128.load32_splat(sizeList); out < end; out += 16) v128.store(out, size);
}

/** `sizes` needs room for 4 more than it holds. */
export function spread(counts: usize, bins: i32, first: f64, interval: f64, times: usize, sizes: usize): void {
  for (let bin = 0; bin < bins; bin++) {
    const count = i32(load<f64>(counts + 8 * bin));
    if (count === 0) continue;
    seedStream(state, key, purpose, i64(first) + bin);
    const begin = (first + bin) * interval;
    const width = (first + bin + 1) * interval * BELOW_EDGE - begin;
    placeBin(times, count, begin, width, state);
    drawSizes(sizes, count);
    times += 8 * count;
    sizes += 4 * count;
  }
}
