// How mapping to a marginal changes correlation. If two standard normals have correlation ρ, their images under g have
// Σ cₖ²·ρᵏ / Σ cₖ², where cₖ are g's coefficients in the orthonormal Hermite polynomials (Mehler's formula).
// The same holds for two Poisson counts of an M/G/∞ queue, with Charlier's polynomials in place of Hermite's.
import { normalDensity } from '../../base/numeric/normal.js';
import { type Mapping, MAX_Z } from './mapping.js';
import type { PoissonCells } from './poisson.js';
import { createTransfer } from './transfer.js';

const TERMS = 128;
const POINTS_PER_UNIT = 256;

/** The coefficients cₖ²/Σ cₖ² of that power series in ρ. Each is the share of the variance in order k. */
export type Distortion = Float64Array;

/** The points of the trapezoidal rule over z. The values come from the same tabulated map that the workers use. */
function quadratureOf(mapping: Mapping): Record<'grid' | 'weights' | 'values', Float64Array> {
  const grid = Float64Array.from({ length: 2 * MAX_Z * POINTS_PER_UNIT + 1 }, (_, i) => i / POINTS_PER_UNIT - MAX_Z);
  const weights = grid.map((z) => normalDensity(z) / POINTS_PER_UNIT);
  const values = grid.slice();
  createTransfer({ ...mapping, offset: 0, scale: 1 })(values, 0);
  return { grid, weights, values };
}

/** E[z·g(z)]: how fast the marginal's mean rises when a constant is added to z. It is at most the standard deviation. */
export function slopeOf(mapping: Mapping): number {
  const { grid, weights, values } = quadratureOf(mapping);
  const middle = values[MAX_Z * POINTS_PER_UNIT];
  return mapping.scale * values.reduce((sum, value, i) => sum + weights[i] * grid[i] * (value - middle), 0);
}

/** E[max(0, −g(z))]: how much the mean rises when negative values count as 0. */
export function negativePartOf(mapping: Mapping): number {
  const { weights, values } = quadratureOf(mapping);
  return values.reduce((sum, value, i) => sum + weights[i] * Math.max(0, -mapping.offset - mapping.scale * value), 0);
}

/** Beyond these orders Charlier's recurrence loses its digits. A small mean has few counts, and so needs few orders. */
function stableOrders(mean: number): number {
  return Math.min(12 + 2 * mean, 3 + 24 * Math.sqrt(mean));
}

/** For each z of an ascending grid, the count in whose interval it lies, in standard deviations from the mean. */
function standardCounts(grid: Float64Array, { minCount, edges }: PoissonCells, mean: number): Float64Array {
  let cell = 0;
  return grid.map((z) => {
    while (cell < edges.length - 2 && z >= edges[cell + 1]) cell++;
    return (minCount + cell - mean) / Math.sqrt(mean);
  });
}

/** Of a Gaussian series, or of Poisson `counts`. The shares of counts leave out the noise of their random spreading. */
export function distortionOf(mapping: Mapping, counts?: { cells: PoissonCells; mean: number }): Distortion {
  const { grid, weights, values } = quadratureOf(mapping);
  const points = counts ? standardCounts(grid, counts.cells, counts.mean) : grid;
  const skewness = counts ? 1 / Math.sqrt(counts.mean) : 0;
  const orders = Math.min(TERMS - 1, counts ? stableOrders(counts.mean) : Infinity);
  const middle = values[MAX_Z * POINTS_PER_UNIT];
  const shift = values.reduce((sum, value, i) => sum + weights[i] * (value - middle), 0);
  const deviations = values.map((value) => value - middle - shift);
  const variance = deviations.reduce((sum, deviation, i) => sum + weights[i] * deviation * deviation, 0);
  if (variance === 0) return Float64Array.of(0, 1);

  const shares = new Float64Array(TERMS + 1);
  let [older, newer] = [new Float64Array(grid.length), deviations.map((deviation, i) => deviation * weights[i])];
  let rest = 1;
  for (let order = 1; order < orders && rest > 1e-12; order++) {
    const [centre, back, norm] = [(order - 1) * skewness, Math.sqrt(order - 1), 1 / Math.sqrt(order)];
    let coefficient = 0;
    for (let i = 0; i < grid.length; i++)
      coefficient += older[i] = ((points[i] - centre) * newer[i] - back * older[i]) * norm;
    [older, newer] = [newer, older];
    rest -= shares[order] = (coefficient * coefficient) / variance;
  }
  if (counts) return shares;
  // The series of a map with steps converges slowly. Its remainder matters only where |ρ| is near 1, and is split
  // equally between an odd and an even order.
  shares.fill(Math.max(0, rest) / 2, TERMS - 1);
  return shares;
}

export function distort(shares: Distortion, gaussian: number): number {
  let sum = 0;
  for (let order = shares.length - 1; order >= 0; order--) sum = sum * gaussian + shares[order];
  return sum;
}

/** Returns the Gaussian correlation that the map turns into `target`, or −1 if `target` is too low to be reached. */
export function compensate(shares: Distortion, target: number): number {
  if (target === 0 || target >= 1) return target;
  let [low, high] = [-1, 1];
  let guess = Math.max(low, Math.min(high, target / shares[1]));
  // Newton's method, kept within a bracket: the series increases, but may be nearly flat below 0.
  for (let step = 0; step < 100; step++) {
    let [value, slope] = [0, 0];
    for (let order = 1, power = 1; order < shares.length && Math.abs(power) > 1e-17; order++) {
      slope += order * shares[order] * power;
      value += shares[order] * (power *= guess);
    }
    if (value < target) low = guess;
    else high = guess;
    const next = guess - (value - target) / slope;
    if (Math.abs(next - guess) <= 1e-9 * Math.abs(guess)) return next;
    if (low === high) break;
    guess = next > low && next < high ? next : (low + high) / 2;
  }
  return guess;
}
