// A complex number is one vector: its real part, then its imaginary part.

export const COMPLEX: usize = 16;
const FINE_BITS = 10;
const FINE_ROOTS: usize = 1 << FINE_BITS;

export function at(array: usize, index: usize): v128 {
  return v128.load(array + index * COMPLEX);
}

export function put(array: usize, index: usize, value: v128): void {
  v128.store(array + index * COMPLEX, value);
}

export function conjugate(z: v128): v128 {
  return v128.xor(z, i64x2(0, i64.MIN_VALUE));
}

export function timesMinusI(z: v128): v128 {
  return conjugate(v128.shuffle<f64>(z, z, 1, 0));
}

export function scaled(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

export function times(z: v128, w: v128): v128 {
  const real = v128.shuffle<f64>(w, w, 0, 0);
  const imaginary = v128.shuffle<f64>(w, w, 1, 1);
  return f64x2.sub(f64x2.mul(z, real), f64x2.mul(timesMinusI(z), imaginary));
}

function exactRoot(power: usize, order: usize): v128 {
  const angle = (-2 * Math.PI * f64(power)) / f64(order);
  return f64x2(Math.cos(angle), Math.sin(angle));
}

export function rootBytes(order: usize): usize {
  return (FINE_ROOTS + (order >> FINE_BITS) + 1) * COMPLEX;
}

/** The roots of unity of one order, as a fine and a coarse table: a full one would be as large as the data. */
export function fillRoots(roots: usize, order: usize): void {
  for (let k: usize = 0; k < min(FINE_ROOTS, order); k++) put(roots, k, exactRoot(k, order));
  for (let k: usize = 0; k <= order >> FINE_BITS; k++) put(roots, FINE_ROOTS + k, exactRoot(k << FINE_BITS, order));
}

/** exp(−2πi·power/order), for a power below the order. */
export function root(roots: usize, power: usize): v128 {
  return times(at(roots, power & (FINE_ROOTS - 1)), at(roots, FINE_ROOTS + (power >> FINE_BITS)));
}
