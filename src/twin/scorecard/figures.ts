// The figures of one trace, other than those on the link.
import { autocorrelation } from '../../analysis/autocorrelation.js';
import { blockMeans, moments } from '../../analysis/descriptive.js';
import { localWhittle } from '../../analysis/hurst/local-whittle.js';
import { Series } from '../../analysis/hurst/series.js';
import { waveletSpectrum } from '../../analysis/hurst/wavelet-spectrum.js';
import { whittle } from '../../analysis/hurst/whittle.js';
import { sumOf } from '../../base/numeric/sum.js';
import type { Bins } from './bins.js';
import {
  distancesBetween,
  type Distribution,
  exactDistribution,
  quantilesOf,
  roundedDistribution,
} from './distribution.js';
import type { Part } from './part.js';
import type { Comparison, DistributionFigures, Figure, Figures } from './result.js';

export type Distributions = Partial<Record<'sizes' | 'gaps' | 'bins', Distribution>>;

/** Steps of 2%, and then ever nearer to 1. */
export const PROBABILITIES = [
  0.01,
  ...Array.from({ length: 49 }, (_, step) => (step + 1) / 50),
  ...[0.99, 0.995, 0.998, 0.999, 0.9995, 0.9998, 0.9999],
];
/** A variance at one scale takes at least this many blocks. */
const MIN_BLOCKS = 8;
const MAX_LAG = 10_000;
const LAGS_PER_OCTAVE = 3;

function finite(value: number | undefined): Figure {
  return Number.isFinite(value) ? (value as number) + 0 : null;
}

/** The lags and the time scales that the real trace's bins can show. */
export function axesFor({ values, halvings }: Bins): { lags: number[]; scales: number[] } {
  const steps = LAGS_PER_OCTAVE * Math.log2(Math.min(MAX_LAG, values.length / 4));
  const lags = Array.from({ length: steps + 1 }, (_, step) => Math.round(2 ** (step / LAGS_PER_OCTAVE)));
  const octaves = halvings + Math.floor(Math.log2(values.length / MIN_BLOCKS)) + 1;
  return { lags: [...new Set(lags)], scales: Array.from({ length: octaves }, (_, octave) => 2 ** (octave - halvings)) };
}

function gapsOf(time: Float64Array): Float32Array {
  const gaps = new Float32Array(time.length - 1);
  for (let gap = 0; gap < gaps.length; gap++) gaps[gap] = time[gap + 1] - time[gap];
  return gaps;
}

export function distributionsOf(part: Part, bins?: Bins): Distributions {
  const found: Distributions = bins ? { bins: exactDistribution(bins.values) } : {};
  if (part.kind === 'series' || part.time.length < 2) return found;
  const { time, size } = part;
  found.gaps = roundedDistribution(gapsOf(time));
  return size ? { ...found, sizes: roundedDistribution(new Float32Array(size)) } : found;
}

function meanAbsolute({ values, cumulative }: Distribution): number {
  return values.reduce(
    (sum, value, index) => sum + Math.abs(value) * (cumulative[index] - (cumulative[index - 1] ?? 0)),
    0,
  );
}

function distributionFigures(mean: number, own: Distribution, real: Distribution): DistributionFigures {
  const { ks, wasserstein } = distancesBetween(own, real);
  const quantiles = quantilesOf(own, PROBABILITIES);
  return { mean: finite(mean), quantiles, ks, wasserstein: wasserstein && finite(wasserstein / meanAbsolute(real)) };
}

/** Both figures are in the unit of a whole bin, so they do not depend on how often the bins were halved. */
function scaleFigures({ fine, halvings }: Bins, scales: number[]): Figures['scales'] {
  const variances = new Map<number, number>();
  for (let means = fine, octave = -halvings; means.length >= MIN_BLOCKS; means = blockMeans(means, 2), octave++) {
    variances.set(2 ** octave, (moments(means).sd * 2 ** halvings) ** 2);
  }
  const spectrum = waveletSpectrum(new Series(fine));
  const energies = new Map(spectrum.map(({ octave, logEnergy }) => [2 ** (octave - halvings), logEnergy + halvings]));
  return {
    variance: scales.map((scale) => finite(variances.get(scale))),
    waveletEnergy: scales.map((scale) => finite(energies.get(scale))),
  };
}

function binFigures(bins: Bins, own: Distribution, real: Distribution, axes: Comparison['axes']): Figures {
  const summary = moments(bins.values);
  const { mean, sd, skewness, max } = summary;
  const correlation = sd > 0 ? autocorrelation(bins.values, Math.max(...axes.lags)) : [];
  const series = sd > 0 ? new Series(bins.values, summary) : undefined;
  return {
    bins: {
      ...distributionFigures(mean, own, real),
      sd: finite(sd),
      skewness: finite(skewness),
      max,
      autocorrelation: axes.lags.map((lag) => finite(correlation[lag])),
    },
    scales: scaleFigures(bins, axes.scales),
    hurst: { whittle: finite(series && whittle(series).h), localWhittle: finite(series && localWhittle(series).h) },
  };
}

function ratesOf(part: Part): Figures {
  if (part.kind === 'packets') {
    const { time, size, seconds } = part;
    return { packetRate: finite(time.length / seconds), ...(size && { bitRate: finite((8 * sumOf(size)) / seconds) }) };
  }
  const { values, interval, count } = part;
  if (interval === undefined || count === undefined) return {};
  const rate = sumOf(values) / values.length / interval;
  return count === 'packets' ? { packetRate: finite(rate) } : { bitRate: finite(count === 'bytes' ? 8 * rate : rate) };
}

/** The figures that both this trace and the real one have, and this trace's mean rates. */
export function figuresOf(part: Part, bins: Bins | undefined, real: Distributions, axes: Comparison['axes']): Figures {
  const own = distributionsOf(part, bins);
  const figures = ratesOf(part);
  if (part.kind === 'packets') {
    const { time, size } = part;
    const meanGap = (time[time.length - 1] - time[0]) / (time.length - 1);
    if (size && own.sizes && real.sizes)
      figures.sizes = distributionFigures(sumOf(size) / size.length, own.sizes, real.sizes);
    if (own.gaps && real.gaps) figures.gaps = distributionFigures(meanGap, own.gaps, real.gaps);
  }
  return bins && own.bins && real.bins ? { ...figures, ...binFigures(bins, own.bins, real.bins, axes) } : figures;
}
