// g = F⁻¹∘Φ, the map from a standard normal z to a marginal F, as tables for the kernel.
import { normalCdf, normalDensity } from '../../base/numeric/normal.js';
import { exp, log, log1p } from '../../base/numeric/portable.js';
import type { QuantileTable } from './field.js';

/** The curve covers |z| up to `MAX_Z`; the probability beyond is 1.5e-23. Both constants must match the kernel's. */
export const MAX_Z = 10;
const PIECES_PER_UNIT = 32;

/** g(z) = offset + scale·exp(curve(z)), or with `segments` their quantile at the probability exp(curve(z)). */
export interface Mapping {
  /** Four coefficients for each cubic piece. Without a curve, g(z) = offset + scale·z. */
  curve?: Float64Array;
  offset: number;
  scale: number;
  /** For each linear piece of a quantile function: its first and last probability, first value and slope. */
  segments?: Float64Array;
}

/** A smooth function of z, with its derivative. */
export type Curve = (z: number) => [value: number, slope: number];

/**
 * Tabulates a curve as cubic Hermite pieces. The curve is a logarithm because that is nearly a parabola in every tail.
 */
export function tabulate(curve: Curve): Float64Array {
  const pieces = 2 * MAX_Z * PIECES_PER_UNIT + 1;
  const knots = Array.from({ length: pieces + 1 }, (_, knot) => curve(knot / PIECES_PER_UNIT - MAX_Z));
  const table = new Float64Array(4 * pieces);
  for (let piece = 0; piece < pieces; piece++) {
    const rise = knots[piece + 1][0] - knots[piece][0];
    const [first, last] = [knots[piece][1] / PIECES_PER_UNIT, knots[piece + 1][1] / PIECES_PER_UNIT];
    table.set([knots[piece][0], first, 3 * rise - 2 * first - last, first + last - 2 * rise], 4 * piece);
  }
  return table;
}

export const logNormalCdf: Curve = (z) => {
  const value = z < 0 ? log(normalCdf(z)) : log1p(-normalCdf(-z));
  return [value, normalDensity(z) / exp(value)];
};

export function throughSegments(segments: number[]): Mapping {
  return { curve: tabulate(logNormalCdf), offset: 0, scale: 1, segments: Float64Array.from(segments) };
}

/** A step function: it returns only the sample's own values, each with the frequency that it has in the sample. */
export function mappingOfSample(values: number[]): Mapping {
  const sorted = Float64Array.from(values).sort();
  const segments: number[] = [];
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (sorted[end] === sorted[first]) continue;
    segments.push(first / sorted.length, end / sorted.length, sorted[first], 0);
    first = end;
  }
  return throughSegments(segments);
}

export function mappingOfTable({ probabilities, quantiles }: QuantileTable): Mapping {
  return throughSegments(
    probabilities.slice(1).flatMap((last, index) => {
      const first = probabilities[index];
      const slope = (quantiles[index + 1] - quantiles[index]) / (last - first);
      return Number.isFinite(slope) ? [first, last, quantiles[index], slope] : [];
    }),
  );
}

export function meanOfSegments(segments: Float64Array): number {
  let mean = 0;
  for (let at = 0; at < segments.length; at += 4) {
    const width = segments[at + 1] - segments[at];
    mean += width * (segments[at + 2] + (segments[at + 3] * width) / 2);
  }
  return mean;
}
