// Sansores-Perez, Rizo-Dominguez and Ramirez-Pacheco, "What is the required number of users for the generation of
// aggregated H-ss traffic?", §III and §IV. Its results are plots, so its claims are tested here, not its digits.
import { generate, sweep, tail } from '../../index.js';
import type { SweepResult } from '../../src/sweep/results.js';
import type { Suite, Table } from '../suite.js';

const SOURCES = [32, 50, 70];
const ESTIMATORS = [
  'whittle',
  'wavelet',
  'rs',
  'variance',
  'periodogram',
  'localWhittle',
  'absoluteMoments',
  'dfa',
] as const;
/** The paper has "several hundreds of runs" in all. */
const REPLICATIONS = 10;
const SOURCE = { type: 'renewal', meanGap: '500us', packetSize: 320 } as const;

const nominal = (shape: number): number => (3 - shape) / 2;
const average = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
const fixed = (value: number): string => value.toFixed(3);

interface Estimate {
  shape: number;
  bias: number;
  sd: number;
  /** The square of the bias's standard error. */
  variance: number;
}

function estimatesOf({ means }: SweepResult, estimator: string, sources: number): Estimate[] {
  return means
    .filter(({ options }) => options.sources === sources)
    .map(({ options, values }) => {
      const { n, mean, sd } = values[`hurst.${estimator}`];
      if (mean === null || sd === null) throw new Error(`${estimator} gave no estimates`);
      const shape = Number(options.shape);
      return { shape, bias: mean - nominal(shape), sd, variance: sd ** 2 / n };
    });
}

/** Figures 6 to 10. */
function byShape(result: SweepResult, sources: number): Table {
  const columns = ESTIMATORS.map((estimator) => estimatesOf(result, estimator, sources));
  return {
    title: `Sansores et al., ${sources} sources: each estimator's bias (and sd)`,
    rows: columns[0].map(({ shape }, row) => ({
      α: shape,
      H: nominal(shape).toFixed(2),
      ...Object.fromEntries(
        columns.map((column, at) => [ESTIMATORS[at], `${fixed(column[row].bias)} (${fixed(column[row].sd)})`]),
      ),
    })),
  };
}

/** The paper's conclusion is that the bias falls between 32 and 50 sources, and no further at 70. */
function bySources(result: SweepResult): Table {
  return {
    title:
      'Sansores et al.: mean |bias| (and mean sd) over α, and its change from 32 to 50 sources ± 2 standard errors',
    rows: ESTIMATORS.map((estimator) => {
      const groups = SOURCES.map((sources) => estimatesOf(result, estimator, sources));
      const biases = groups.map((group) => average(group.map(({ bias }) => Math.abs(bias))));
      const spreads = groups.map((group) => average(group.map(({ sd }) => sd)));
      const [few, more] = groups.map((group) => average(group.map(({ variance }) => variance)) / group.length);
      return {
        estimator,
        ...Object.fromEntries(SOURCES.map((n, at) => [`${n} sources`, `${fixed(biases[at])} (${fixed(spreads[at])})`])),
        '32 → 50': `${fixed(biases[1] - biases[0])} ± ${fixed(2 * Math.sqrt(few + more))}`,
      };
    }),
  };
}

/** Figure 3. */
async function gapTails(): Promise<Table> {
  const rows = [];
  for (const shape of [1.2, 1.8]) {
    const { time } = await generate({ ...SOURCE, shape, sources: 1 }, { duration: '300s', seed: 1 }).toArray();
    const { hill, qq } = tail(time.subarray(1).map((next, packet) => next - time[packet]));
    const found = Object.entries({ Hill: hill, QQ: qq }).map(([name, estimate]) => [
      name,
      'skipped' in estimate ? estimate.skipped : fixed(estimate.alpha),
    ]);
    rows.push({ 'α, and their Hill plot': shape, ...Object.fromEntries(found) });
  }
  return { title: "Sansores et al.: the tail index of one source's gaps", rows };
}

export const suite: Suite = async ({ workers, scale }) => {
  // With no `link` these are the arrivals at the router: 32 sources already offer five times what its link carries.
  const result = await sweep(
    {
      model: { ...SOURCE, access: '8.2Mbps' },
      trace: { duration: '300s', bin: '10ms' },
      vary: { sources: SOURCES, shape: { from: 1.1, to: 1.9, step: 0.1 } },
      replications: Math.max(2, Math.round(REPLICATIONS * scale)),
      measure: 'hurst',
    },
    { workers: Math.max(...workers) },
  );
  return [await gapTails(), ...SOURCES.map((sources) => byShape(result, sources)), bySources(result)];
};
