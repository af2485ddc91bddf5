// A count becomes a standard normal variate between its two edges, by rejection. Nearly always the first try is kept,
// so that takes one word of a stream that a run of positions shares. Only further tries need a position's own stream.
import { nextFirst, nextSecond, nextUniform, output, seedStream } from '../shared/random';

const RUN: i64 = 256;
/** The low bits of a first try's word, which begin its height. The other 52 are its place. */
const HEIGHT_BITS = 12;
const HEIGHTS = 1 << HEIGHT_BITS;
const STATE = memory.data(16, 16);

/** By how much the logarithm of the density at `z` is under its greatest between the edges. */
function dropAt(z: f64, low: f64, high: f64): f64 {
  // The point nearest to 0, with no branch to mispredict.
  const mode = (low + abs(low) + (high - abs(high))) / 2;
  return (z * z - mode * mode) / 2;
}

/** Finishes the height of the first try `z`, and tries on if that fails. */
function settle(z: f64, roughHeight: i32, low: f64, high: f64): f64 {
  let height = (f64(roughHeight) + nextUniform(STATE)) / HEIGHTS;
  while (height >= Math.exp(-dropAt(z, low, high))) {
    z = low + (high - low) * nextUniform(STATE);
    height = nextUniform(STATE);
  }
  return z;
}

/** In place. The edges of count k are numbers k − `least` and the next; the first value is at position `start`. */
export function spreadCounts(
  values: usize,
  count: usize,
  start: f64,
  edges: usize,
  least: i32,
  most: i32,
  key: usize,
  purpose: u32,
): void {
  const first = i64(start);
  const end = first + i64(count);
  for (let run = first / RUN; run * RUN < end; run++) {
    // Runs take the negative indices, and positions the others.
    seedStream(STATE, key, purpose, ~run);
    let s0 = load<u64>(STATE);
    let s1 = load<u64>(STATE, 8);
    for (let position = run * RUN, last = min(end, position + RUN); position < last; position++) {
      const word = inline.always(output(s0, s1));
      const mixed = s0 ^ s1;
      s0 = inline.always(nextFirst(s0, mixed));
      s1 = inline.always(nextSecond(mixed));
      if (position < first) continue;
      const at = values + 8 * usize(position - first);
      const edge = edges + 8 * (min(max(i32(load<f64>(at)), least), most) - least);
      const low = load<f64>(edge);
      const high = load<f64>(edge, 8);
      const z = low + (high - low) * ((f64(i64(word >> HEIGHT_BITS)) + 0.5) * f64.EPSILON);
      const roughHeight = i32(word) & (HEIGHTS - 1);
      store<f64>(at, z);
      if (f64(roughHeight + 1) <= HEIGHTS * (1 - inline.always(dropAt(z, low, high)))) continue;
      seedStream(STATE, key, purpose, position);
      store<f64>(at, settle(z, roughHeight, low, high));
    }
  }
}
