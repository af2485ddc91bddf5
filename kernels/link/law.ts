// The law of a period's length: X = floor(Y) + offset, where Y is Pareto, cut off at a limit, or exponential.
// In memory it is four doubles (see src/link/law.ts) and then a table of its quantile function.

const SHAPE = 0;
const SCALE = 8;
const LIMIT = 16;
const OFFSET = 24;
const TABLE = 64;

/** The table's argument is U·2^32. It has a cubic for each 32nd of an octave, which is good to 2e-8 of Y. */
const LOWEST_OCTAVE = -33;
const OCTAVES = 65;
const SEGMENT_BITS = 5;
const SEGMENT_BYTES = 32;
const SEGMENTS = OCTAVES << SEGMENT_BITS;
const FIRST_SEGMENT = (1023 + LOWEST_OCTAVE) << SEGMENT_BITS;
const SEGMENT_SHIFT = 52 - SEGMENT_BITS;

export const WORD_RANGE: f64 = 4294967296;
/** Longer than any trace, and short enough that sums of a few such lengths stay in 64 bits. */
export const FOR_EVER: f64 = 1e16;
/** Keeps rounding from carrying Y to 0 or to its limit. */
const MARGIN: f64 = 1e-9;

export function lawBytes(): i32 {
  return TABLE + SEGMENTS * SEGMENT_BYTES;
}

export function shapeOf(law: usize): f64 {
  return load<f64>(law, SHAPE);
}

export function scaleOf(law: usize): f64 {
  return load<f64>(law, SCALE);
}

/** P(Y > limit) before the cut, for a Pareto law of the given shape. */
export function cutOf(law: usize, shape: f64): f64 {
  return Math.pow(scaleOf(law) / load<f64>(law, LIMIT), shape);
}

/** The Y that is exceeded with probability `u`, with the law's scale and limit but any shape. Shape 0 is exponential. */
export function quantile(law: usize, shape: f64, cut: f64, u: f64): f64 {
  const y = scaleOf(law) * (shape === 0 ? -Math.log(u) : Math.pow(cut + u * (1 - cut), -1 / shape));
  return max(MARGIN, min(y, load<f64>(law, LIMIT) * (1 - MARGIN)));
}

export function lengthOf(law: usize, y: f64): f64 {
  return floor(y) + load<f64>(law, OFFSET);
}

/** Fits each segment's cubic through the four Chebyshev–Lobatto points, so that neighbours meet. */
export function tabulate(law: usize): void {
  const shape = shapeOf(law);
  const cut = cutOf(law, shape);
  for (let segment = 0; segment < SEGMENTS; segment++) {
    const x0 = reinterpret<f64>(i64(FIRST_SEGMENT + segment) << SEGMENT_SHIFT);
    const x3 = reinterpret<f64>(i64(FIRST_SEGMENT + segment + 1) << SEGMENT_SHIFT);
    const x1 = 0.75 * x0 + 0.25 * x3;
    const x2 = 0.25 * x0 + 0.75 * x3;
    const y0 = min(quantile(law, shape, cut, x0 / WORD_RANGE), FOR_EVER);
    const y1 = min(quantile(law, shape, cut, x1 / WORD_RANGE), FOR_EVER);
    const y2 = min(quantile(law, shape, cut, x2 / WORD_RANGE), FOR_EVER);
    const y3 = min(quantile(law, shape, cut, x3 / WORD_RANGE), FOR_EVER);
    // Newton's divided differences, multiplied out into powers of x.
    const first = (y1 - y0) / (x1 - x0);
    const middle = (y2 - y1) / (x2 - x1);
    const second = (middle - first) / (x2 - x0);
    const third = (((y3 - y2) / (x3 - x2) - middle) / (x3 - x1) - second) / (x3 - x0);
    const at = law + TABLE + segment * SEGMENT_BYTES;
    store<f64>(at, y0 - x0 * (first - x1 * (second - x2 * third)) + load<f64>(law, OFFSET));
    store<f64>(at, first - second * (x0 + x1) + third * (x0 * x1 + x0 * x2 + x1 * x2), 8);
    store<f64>(at, second - third * (x0 + x1 + x2), 16);
    store<f64>(at, third, 24);
  }
}

/** What `sample` takes in place of the law: the address at which a table from the double 0 would begin. */
export function tableOf(law: usize): usize {
  return law + TABLE - FIRST_SEGMENT * SEGMENT_BYTES;
}

/** The length for U = x / 2^32. */
export function sample(table: usize, x: f64): i64 {
  const at = table + (usize(reinterpret<u64>(x) >> SEGMENT_SHIFT) << 5);
  return i64(((load<f64>(at, 24) * x + load<f64>(at, 16)) * x + load<f64>(at, 8)) * x + load<f64>(at));
}
