/** Writes the running sums of `count` i32 changes, from `before` on, as f64s, four at a time. */
export function accumulate(changes: usize, count: i32, before: i32, out: usize): void {
  const zero = i32x4.splat(0);
  let level = i32x4.splat(before);
  for (const end = changes + 4 * count; changes < end; changes += 16, out += 32) {
    let sums = v128.load(changes);
    sums = i32x4.add(sums, v128.shuffle<i32>(zero, sums, 3, 4, 5, 6));
    sums = i32x4.add(sums, v128.shuffle<i32>(zero, sums, 2, 3, 4, 5));
    const levels = i32x4.add(level, sums);
    level = i32x4.add(level, v128.shuffle<i32>(sums, sums, 3, 3, 3, 3));
    v128.store(out, f64x2.convert_low_i32x4_s(levels));
    v128.store(out, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(levels, levels, 2, 3, 2, 3)), 16);
  }
}
