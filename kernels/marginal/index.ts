// Maps values to a marginal distribution, in place. src/models/marginal/mapping.ts describes the tables.
import { exponentials } from './exp';

export { spreadCounts } from './spread';

const MAX_Z = 10.0;
const PIECES_PER_UNIT = 32.0;
const ROW_BYTES: usize = 32;

export function firstFreeByte(): usize {
  return __heap_base;
}

/** Replaces each z with offset + scale·exp(curve(z)). It works on pairs, so an odd count overwrites one more value. */
export function followCurve(values: usize, count: usize, curve: usize, offset: f64, scale: f64): void {
  const end = values + count * 8;
  for (let at = values; at < end; at += 16) {
    const z = f64x2.pmin(f64x2.splat(MAX_Z), f64x2.pmax(f64x2.splat(-MAX_Z), v128.load(at)));
    const place = f64x2.mul(f64x2.add(z, f64x2.splat(MAX_Z)), f64x2.splat(PIECES_PER_UNIT));
    const whole = f64x2.floor(place);
    const t = f64x2.sub(place, whole);
    const pieces = f64x2.add(whole, f64x2.splat(1 / f64.EPSILON));
    const left = curve + usize(i32x4.extract_lane(pieces, 0)) * ROW_BYTES;
    const right = curve + usize(i32x4.extract_lane(pieces, 2)) * ROW_BYTES;
    let sum = v128.load64_lane(right, v128.load64_zero(left, 24), 1, 24);
    sum = f64x2.add(f64x2.mul(sum, t), v128.load64_lane(right, v128.load64_zero(left, 16), 1, 16));
    sum = f64x2.add(f64x2.mul(sum, t), v128.load64_lane(right, v128.load64_zero(left, 8), 1, 8));
    v128.store(at, f64x2.add(f64x2.mul(sum, t), v128.load64_lane(right, v128.load64_zero(left), 1)));
  }
  for (let at = values; at < end; at += 16) {
    const power = inline.always(exponentials(v128.load(at)));
    v128.store(at, f64x2.add(f64x2.splat(offset), f64x2.mul(f64x2.splat(scale), power)));
  }
}

/** Builds a guide table: for each of `cells` + 1 equally spaced probabilities, the segment at which a search starts. */
export function fillGuide(guide: usize, cells: usize, segments: usize): void {
  let segment = segments;
  for (let cell: usize = 0; cell <= cells; cell++) {
    while (load<f64>(segment, 8) * f64(cells) < f64(cell)) segment += ROW_BYTES;
    store<u32>(guide + cell * 4, u32(segment));
  }
}

/** Replaces each probability with its quantile. */
export function followSegments(values: usize, count: usize, guide: usize, cells: f64): void {
  for (let at = values; at < values + count * 8; at += 8) {
    const given = load<f64>(at);
    const probability = given < 1 ? given : 1;
    // Adding 2^52 leaves a whole number in the last bits, with none of a conversion's range checks.
    const cell = usize(reinterpret<u64>(floor(probability * cells) + 1 / f64.EPSILON));
    let segment = usize(load<u32>(guide + cell * 4));
    while (load<f64>(segment, 8) < probability) segment += ROW_BYTES;
    store<f64>(at, load<f64>(segment, 16) + load<f64>(segment, 24) * (probability - load<f64>(segment)));
  }
}
