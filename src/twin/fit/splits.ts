// Split tables from their samples. A regression predicts which half of a cell is the busier. The imbalance towards that
// half is then stored as it was measured, for each range of the cell's count and of the prediction's strength. So the
// counts keep their distribution at every level, with its ceiling, which no family of two parameters does.
import { solveLinear } from '../../base/numeric/linear.js';
import {
  IMBALANCE_UNIT,
  leastCountOf,
  MAX_ROWS_IN_GROUP,
  QUARTER_OCTAVES,
  quarterOctaveOf,
  SLOTS,
  type SplitTable,
  STRATA,
} from '../../models/twin/split-tables.js';
import { decimals, digits } from './digits.js';
import { COUNT, IMBALANCE, PREDICTORS, SAMPLE, type SplitSamples } from './split-samples.js';

/** The rows of all tables together, at about 100 bytes each. */
const MAX_ROWS = 480;
const MAX_COARSENESS = 24;
/** The busiest cells decide a queue, so their group may be as small as the first. Later ones grow to the second. */
const GROUP_SAMPLES = { least: 4, most: 64 };
/** However few they are, cells are not grouped with others across this many empty quarters of an octave. */
const GAP_QUARTERS = 3;
const MIN_ROW_SAMPLES = 12;
/** The share of the imbalance that the prediction must explain for a group to have two rows, and to have the most. */
const EXPLAINED = { two: 0.03, most: 0.25 };
/** Counts up to this one have a group each, since they have few ways to divide. */
const EXACT_COUNT = 3;
const WEIGHTS = [0, 1, 2, 3];
const RIDGE = 1e-3;

/** The samples of one class at one level, with the regression's prediction for each. */
interface Regression extends SplitSamples {
  weights: number[];
  predictions: Float64Array;
  /** The samples in each quarter of an octave of the count. */
  members: number[][];
}

interface Group {
  least: number;
  members: number[];
  rows: number;
}

/** Least squares, with each cell weighted by its count. */
function regress({ samples, largest }: SplitSamples): Regression {
  const matrix = WEIGHTS.map((row) => WEIGHTS.map((column): number => (row === column ? RIDGE : 0)));
  const right = WEIGHTS.map(() => 0);
  const members = Array.from({ length: QUARTER_OCTAVES }, (): number[] => []);
  for (let at = 0; at < samples.length; at += SAMPLE) {
    members[quarterOctaveOf(samples[at + COUNT])].push(at / SAMPLE);
    for (let row = 0; row < WEIGHTS.length; row++) {
      const weighted = samples[at + COUNT] * samples[at + PREDICTORS + row];
      right[row] += weighted * samples[at + IMBALANCE];
      for (let column = 0; column < WEIGHTS.length; column++)
        matrix[row][column] += weighted * samples[at + PREDICTORS + column];
    }
  }
  const weights = solveLinear(matrix, right).map((weight) => decimals(weight, 3));
  const predictions = new Float64Array(samples.length / SAMPLE).map((_, sample) =>
    weights.reduce((sum, weight, index) => sum + weight * samples[SAMPLE * sample + PREDICTORS + index], 0),
  );
  return { samples, largest, weights, predictions, members };
}

function rowsFor({ samples, predictions }: Regression, members: number[], most: number): number {
  let [cross, predicted, measured] = [0, 0, 0];
  for (const sample of members) {
    const imbalance = samples[SAMPLE * sample + IMBALANCE];
    cross += predictions[sample] * imbalance;
    predicted += predictions[sample] ** 2;
    measured += imbalance ** 2;
  }
  const explained = cross ** 2 / (predicted * measured) || 0;
  const wanted = explained < EXPLAINED.two ? 1 : explained < EXPLAINED.most ? most / 2 : most;
  return Math.max(1, Math.floor(Math.min(wanted, members.length / MIN_ROW_SAMPLES)));
}

/** Groups of neighbouring counts, from the least up. A higher `coarseness` makes fewer groups, with fewer rows. */
function groupCounts(regression: Regression, coarseness: number): Group[] {
  const groups: Omit<Group, 'rows'>[] = [];
  let [open, top, left]: [number[], number, number] = [[], 0, regression.predictions.length];
  for (let quarter = QUARTER_OCTAVES - 1; left > 0; quarter--) {
    const own = regression.members[quarter];
    if (own.length === 0) continue;
    if (open.length === 0) top = quarter;
    open = open.concat(own);
    left -= own.length;
    const least = leastCountOf(quarter);
    const enough = Math.min(GROUP_SAMPLES.most, GROUP_SAMPLES.least * (1 + groups.length * (1 + coarseness)));
    const isWide = top - quarter >= Math.min(coarseness, groups.length * coarseness) || least <= EXACT_COUNT + 1;
    const standsOut = regression.members
      .slice(Math.max(0, quarter - GAP_QUARTERS), quarter)
      .every(({ length }) => length === 0);
    if (
      left > 0 &&
      !(standsOut && least > 2 * EXACT_COUNT) &&
      !(isWide && open.length >= enough && left >= GROUP_SAMPLES.least)
    )
      continue;
    groups.unshift({ least, members: open });
    open = [];
  }
  const most = Math.max(1, MAX_ROWS_IN_GROUP - Math.floor(coarseness / 3));
  return groups.map((group) => ({ ...group, rows: rowsFor(regression, group.members, most) }));
}

/** Strata lose some variance, and rounding to whole packets adds some. This scales them so that it comes out right. */
function withVariance(strata: number[], imbalances: Float64Array, counts: number[]): number[] {
  const wanted = imbalances.reduce((sum, imbalance) => sum + imbalance * imbalance, 0) / imbalances.length;
  for (let pass = 0; pass < 2; pass++) {
    let square = 0;
    for (const count of counts) {
      for (let stratum = 0; stratum < strata.length; stratum++) {
        const fraction = ((count * (1 + strata[stratum])) / 2) % 1;
        square += STRATA[stratum] * (strata[stratum] ** 2 + (4 * fraction * (1 - fraction)) / count ** 2);
      }
    }
    const gain = Math.sqrt((wanted * SLOTS * counts.length) / square) || 1;
    strata = strata.map((mean) => (Math.abs(mean) > 1 - 1e-9 ? mean : Math.max(-1, Math.min(1, mean * gain))));
  }
  return strata;
}

export function storedImbalance(thousandths: number): number {
  return Math.abs(thousandths) >= 10 ? Math.round(thousandths) : decimals(thousandths, 1);
}

function rowsOfGroup({ samples, predictions }: Regression, { least, members, rows }: Group): number[][] {
  const strengths = Float64Array.from(members, (sample) => Math.abs(predictions[sample])).sort();
  // Small counts make many predictions equal, so a limit lies half-way between two different ones.
  const limits = Array.from({ length: rows - 1 }, (_, row) => {
    const below = strengths[Math.floor(((row + 1) * strengths.length) / rows) - 1];
    return digits((below + (strengths.find((strength) => strength > below) ?? Infinity)) / 2, 3);
  });
  const edges = [-1, ...new Set(limits), Infinity];
  return edges.slice(1).flatMap((high, row) => {
    const own = members.filter(
      (sample) => Math.abs(predictions[sample]) > edges[row] && Math.abs(predictions[sample]) <= high,
    );
    if (own.length === 0) return [];
    const oriented = new Float64Array(own.length).map(
      (_, at) => samples[SAMPLE * own[at] + IMBALANCE] * (Math.sign(predictions[own[at]]) || 1),
    );
    const stride = Math.ceil(own.length / SLOTS);
    const counts = own.filter((_, at) => at % stride === 0).map((sample) => samples[SAMPLE * sample + COUNT]);
    const strata = withVariance(stratumMeans(oriented), oriented, counts);
    return [[least, Math.max(0, edges[row]), ...strata.map((mean) => storedImbalance(IMBALANCE_UNIT * mean))]];
  });
}

/** The tables of each level and class, as detailed as the file has room for. */
export function fitSplits(levels: SplitSamples[][]): SplitTable[][] {
  const regressions = levels.map((classes) => classes.map(regress));
  for (let coarseness = 1; ; coarseness++) {
    const groups = regressions.map((classes) => classes.map((regression) => groupCounts(regression, coarseness)));
    if (groups.flat(2).reduce((sum, { rows }) => sum + rows, 0) > MAX_ROWS && coarseness < MAX_COARSENESS) continue;
    return regressions.map((classes, level) =>
      classes.map((regression, index) => {
        const { weights, largest } = regression;
        const rows = groups[level][index].flatMap((group) => rowsOfGroup(regression, group));
        return { weights, largest, rows: rows.length > 0 ? rows : [[1, 0, ...STRATA.map(() => 0)]] };
      }),
    );
  }
}

/** The mean of the values in each stratum. A value that straddles two counts in both. This sorts `values`. */
export function stratumMeans(values: Float64Array): number[] {
  values.sort();
  let slots = 0;
  return STRATA.map((width) => {
    const [from, to] = [slots, (slots += width)].map((slot) => (slot * values.length) / SLOTS);
    let sum = 0;
    for (let at = Math.floor(from); at < to; at++) sum += values[at] * (Math.min(to, at + 1) - Math.max(from, at));
    return sum / (to - from);
  });
}
