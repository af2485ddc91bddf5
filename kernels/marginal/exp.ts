/** Adding this rounds a double to a whole number, which is then its last bits. */
const ROUNDER = 6755399441055744.0;
const LN2_HIGH = 6.9314718036912381649e-1;
const LN2_LOW = 1.90821492927058770002e-10;
const LEAST_EXPONENT = -708.0;

function line(x: v128, constant: f64, slope: f64): v128 {
  return f64x2.add(f64x2.splat(constant), f64x2.mul(x, f64x2.splat(slope)));
}

function joined(low: v128, power: v128, high: v128): v128 {
  return f64x2.add(low, f64x2.mul(power, high));
}

/** Two exponentials of numbers below 709, to 14 digits: 2^n times Taylor's series of the rest, in Estrin's order. */
export function exponentials(given: v128): v128 {
  const x = f64x2.pmax(given, f64x2.splat(LEAST_EXPONENT));
  const rounded = line(x, ROUNDER, Math.LOG2E);
  const n = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const r = joined(joined(x, n, f64x2.splat(-LN2_HIGH)), n, f64x2.splat(-LN2_LOW));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const first = joined(line(r, 1, 1), r2, line(r, 1.0 / 2, 1.0 / 6));
  const second = joined(line(r, 1.0 / 24, 1.0 / 120), r2, line(r, 1.0 / 720, 1.0 / 5040));
  const third = joined(line(r, 1.0 / 40320, 1.0 / 362880), r2, line(r, 1.0 / 3628800, 1.0 / 39916800));
  return i64x2.add(joined(first, r4, joined(second, r4, third)), i64x2.shl(rounded, 52));
}
