// Whittle's approximate likelihood (Sansores et al., §II.D.3), for any family of spectra with H as its shape.
import { minimize } from '../../base/numeric/search.js';
import { type Estimate, type Point, type Uncertainty, uncertainty } from './estimate.js';
import { logBands } from './frequencies.js';
import type { Series } from './series.js';

const TOLERANCE = 1e-7;
const DERIVATIVE_STEP = 1e-4;

/** A spectral density up to a factor, at a frequency in cycles a sample. */
type SpectralShape = (hurst: number) => (cycles: number) => number;

export interface LikelihoodEstimate extends Estimate, Uncertainty {
  /** How many Fourier frequencies were fitted, from the lowest. */
  m: number;
  /** The likelihood still rises at the end of the search, so `h` is that end and not an estimate. */
  atBound: boolean;
  /** Beran's (1992) test of the fitted spectrum: standard normal if the model holds, and large if not. */
  misfit: number;
}

/** For a smooth g, the sums of g, I·g and I²·g over the frequencies are those of g(cycles) with these weights. */
interface Node {
  cycles: number;
  count: number;
  power: number;
  squaredPower: number;
}

/**
 * Replaces each band by its ends and middle, weighted by quadratic interpolation. A spectrum is then evaluated at a few
 * hundred frequencies however long the series is, every ordinate still counts, and H moves by less than 1e-5.
 */
function condense({ periodogram, n }: Series, m: number): Node[] {
  const nodes: Node[] = [];
  const nodeAt = (j: number): Node => ({ cycles: j / n, count: 0, power: 0, squaredPower: 0 });
  const add = (node: Node, weight: number, power: number): void => {
    node.count += weight;
    node.power += weight * power;
    node.squaredPower += weight * power * power;
  };
  for (const [first, last] of logBands(m)) {
    const centre = (first + last) / 2;
    const [low, middle, high] = [first, centre, last].map(nodeAt);
    for (let j = first; j <= last; j++) {
      const u = last > first ? (j - centre) / (last - centre) : 0;
      add(low, (u * (u - 1)) / 2, periodogram[j]);
      add(middle, 1 - u * u, periodogram[j]);
      add(high, (u * (u + 1)) / 2, periodogram[j]);
    }
    nodes.push(...[low, middle, high].filter(({ count }) => count !== 0));
  }
  return nodes;
}

/** Whether the lowest `m` frequencies hold more than rounding noise. */
export function hasPower({ periodogram, noiseFloor }: Series, m: number): boolean {
  return periodogram.subarray(1, m + 1).some((power) => power > (8 * noiseFloor) ** 2);
}

function bandMeans({ periodogram, n }: Series, m: number, density: (cycles: number) => number, scale: number): Point[] {
  return logBands(m).map(([first, last]) => {
    let total = 0;
    for (let j = first; j <= last; j++) total += periodogram[j];
    const x = (first + last) / 2 / n;
    return { x, y: total / (last - first + 1), fitted: scale * density(x) };
  });
}

/** Fits `shape` to the lowest `m` frequencies. The scale is profiled out, so only H is searched for. */
export function maximizeLikelihood(
  series: Series,
  m: number,
  shape: SpectralShape,
  [low, high]: readonly [number, number],
): LikelihoodEstimate {
  const nodes = condense(series, m);
  const average = (term: (node: Node, index: number) => number): number =>
    nodes.reduce((total, node, index) => total + term(node, index), 0) / m;
  const frequencies = nodes.map(({ cycles }) => cycles);
  const densities = (hurst: number): number[] => frequencies.map(shape(hurst));
  const scaleOf = (density: number[]): number => average(({ power }, index) => power / density[index]);
  // Dividing by a fixed scale keeps the logarithm near 0, where it has the most digits, whatever the unit of the data.
  const unit = average(({ power }) => power);
  const objective = (hurst: number): number => {
    const density = densities(hurst);
    return Math.log(scaleOf(density) / unit) + average(({ count }, index) => count * Math.log(density[index]));
  };
  const found = minimize(objective, low, high, TOLERANCE);
  const bound = [low, high].find((end) => Math.abs(found - end) < 2 * TOLERANCE);
  const h = bound ?? found;

  // The Fisher information is m times the variance of ∂ log f/∂H over the fitted frequencies.
  const [below, density, above] = [-1, 0, 1].map((side) => densities(h + side * DERIVATIVE_STEP));
  const scores = above.map((value, index) => Math.log(value / below[index]) / (2 * DERIVATIVE_STEP));
  const meanScore = average(({ count }, index) => count * scores[index]);
  const information = m * average(({ count }, index) => count * (scores[index] - meanScore) ** 2);

  // I/f is exponential under the model, so its mean square is twice its squared mean.
  const scale = scaleOf(density);
  const meanSquare = average(({ squaredPower }, index) => squaredPower / (scale * density[index]) ** 2);
  return {
    h,
    ...uncertainty(h, information ** -0.5),
    m,
    atBound: bound !== undefined,
    misfit: ((meanSquare - 2) * Math.sqrt(m)) / 2,
    range: [1 / series.n, m / series.n],
    points: bandMeans(series, m, shape(h), scale),
  };
}
