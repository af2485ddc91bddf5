// One pass over the steps between consecutive doubles. See src/base/numeric/steps.ts.

export function firstFreeByte(): usize {
  return __heap_base;
}

/** The results of the last `scan`. */
export let falls: f64 = 0;
export let longest: f64 = 0;
export let isFinite: bool = true;

/** Takes `count` steps, which must be even, between the `count + 1` values at `values`. */
export function scan(values: usize, count: i32): void {
  const zeros = f64x2.splat(0);
  let fallen = i64x2.splat(0);
  let greatest = zeros;
  let invalid = zeros;
  for (const end = values + 8 * count; values < end; values += 16) {
    const next = v128.load(values, 8);
    const steps = f64x2.sub(next, v128.load(values));
    fallen = i64x2.sub(fallen, f64x2.lt(steps, zeros));
    greatest = f64x2.pmax(greatest, steps);
    // A number less itself is 0 if it is finite, and NaN otherwise.
    invalid = v128.or(invalid, f64x2.sub(next, next));
  }
  falls = f64(i64x2.extract_lane(fallen, 0) + i64x2.extract_lane(fallen, 1));
  longest = max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1));
  isFinite = !v128.any_true(invalid);
}
