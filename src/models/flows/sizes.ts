// The distribution of the flows' sizes, as real numbers of bytes. A flow's size is such a number, rounded.
import { pow } from '../../base/numeric/portable.js';
import { bisect, partitionPoint } from '../../base/numeric/search.js';

/** Points of [bytes, share of the flows that are no larger], linear between. The last share is 1. */
export type SizeTable = [bytes: number, share: number][];

/** A Pareto distribution that is cut off at `limit`, or a table. */
export type SizeSpec = { shape: number; scale: number; limit: number } | { table: SizeTable };

export interface SizeDistribution {
  mean: number;
  max: number;
  /** The probability of a size above `bytes`. */
  above(bytes: number): number;
  /** The size that is exceeded with this probability. */
  exceededWith(probability: number): number;
}

function pareto(shape: number, scale: number, limit: number): SizeDistribution {
  const cut = pow(scale / limit, shape);
  return {
    mean: ((shape / (shape - 1)) * (scale - limit * cut)) / (1 - cut),
    max: limit,
    above: (bytes) => (bytes <= scale ? 1 : bytes >= limit ? 0 : (pow(scale / bytes, shape) - cut) / (1 - cut)),
    exceededWith: (probability) => scale * pow(cut + probability * (1 - cut), -1 / shape),
  };
}

/** The other coordinate of the table at `value` of the coordinate `given`. At a step it is the upper one. */
function interpolate(table: SizeTable, given: 0 | 1, value: number): number {
  const first = partitionPoint(table.length, (row) => table[row][given] <= value);
  const other = 1 - given;
  if (first === 0 || first === table.length) return table[Math.max(0, first - 1)][other];
  const [low, high] = [table[first - 1], table[first]];
  return low[other] + ((high[other] - low[other]) * (value - low[given])) / (high[given] - low[given]);
}

/** A flow has at least one byte, which the mean allows for. */
function tabulated(given: SizeTable): SizeDistribution {
  const table: SizeTable = [[given[0][0], 0], ...given];
  return {
    mean: given.reduce(
      (sum, [bytes, share], row) => sum + Math.max(1, (bytes + table[row][0]) / 2) * (share - table[row][1]),
      0,
    ),
    max: given[given.length - 1][0],
    above: (bytes) => 1 - interpolate(table, 0, bytes),
    exceededWith: (probability) => interpolate(table, 1, 1 - probability),
  };
}

export function sizeDistribution(spec: SizeSpec): SizeDistribution {
  return 'table' in spec ? tabulated(spec.table) : pareto(spec.shape, spec.scale, spec.limit);
}

/** The scale is solved for the mean after the cut. */
export function paretoSizes(shape: number, mean: number, limit: number): SizeSpec {
  return { shape, limit, scale: bisect((scale) => pareto(shape, scale, limit).mean, mean, 0, mean) };
}
