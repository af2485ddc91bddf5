// Sansores-Perez, Rizo-Dominguez and Ramirez-Pacheco, "What is the required number of users for the generation of
// aggregated H-ss traffic?", §III and §IV. Its results are plots, so its claims are tested here, not its digits.
import { generate, sweep, type SweepResult, type SweepSpec, tail } from '../../index.js';
import { moments } from '../../src/analysis/descriptive.js';
import type { Suite, Table } from '../suite.js';

const SOURCES = [32, 50, 70];
/** Not in the paper. If the number of sources matters, it must show here. */
const FEW_SOURCES = 8;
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
const ACCESS = '8.2Mbps';

const nominal = (shape: number): number => (3 - shape) / 2;
const average = (values: number[]): number => moments(values).mean;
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
  const counts = [FEW_SOURCES, ...SOURCES];
  return {
    title:
      'Sansores et al.: mean |bias| (and mean sd) over α, and its change from 32 to 50 sources ± 2 standard errors',
    rows: ESTIMATORS.map((estimator) => {
      const groups = counts.map((sources) => estimatesOf(result, estimator, sources));
      const biases = groups.map((group) => average(group.map(({ bias }) => Math.abs(bias))));
      const spreads = groups.map((group) => average(group.map(({ sd }) => sd)));
      const [, few, more] = groups.map((group) => average(group.map(({ variance }) => variance)) / group.length);
      return {
        estimator,
        ...Object.fromEntries(counts.map((n, at) => [`${n} sources`, `${fixed(biases[at])} (${fixed(spreads[at])})`])),
        '32 → 50': `${fixed(biases[2] - biases[1])} ± ${fixed(2 * Math.sqrt(few + more))}`,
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

/** Two things that the paper holds fixed, or does not state. */
function byScale({ means }: SweepResult): Table {
  return {
    title: 'Sansores et al., 32 sources: bias (and sd) by access link and bin',
    rows: means.map(({ options: { shape, access, bin }, values }) => ({
      α: Number(shape),
      access: String(access ?? 'none'),
      bin: String(bin),
      ...Object.fromEntries(
        Object.entries(values).map(([column, { mean, sd }]) => [
          column.replace('hurst.', ''),
          `${fixed(Number(mean) - nominal(Number(shape)))} (${fixed(Number(sd))})`,
        ]),
      ),
    })),
  };
}

export const suite: Suite = async ({ workers, scale }) => {
  const study = (spec: Pick<SweepSpec, 'vary' | 'measure'>): Promise<SweepResult> =>
    sweep(
      {
        // With no `link` these are the arrivals at the router: 32 sources already offer five times what its link carries.
        model: { ...SOURCE, sources: SOURCES[0], access: ACCESS },
        trace: { duration: '300s', bin: '10ms' },
        replications: Math.max(2, Math.round(REPLICATIONS * scale)),
        ...spec,
      },
      { workers: Math.max(...workers) },
    );
  const result = await study({
    vary: { sources: [FEW_SOURCES, ...SOURCES], shape: { from: 1.1, to: 1.9, step: 0.1 } },
    measure: 'hurst',
  });
  const controls = await study({
    vary: { shape: [1.2, 1.8], access: [ACCESS, null], bin: ['10ms', '100ms'] },
    measure: ['whittle', 'wavelet'],
  });
  return [
    await gapTails(),
    ...SOURCES.map((sources) => byShape(result, sources)),
    bySources(result),
    byScale(controls),
  ];
};
