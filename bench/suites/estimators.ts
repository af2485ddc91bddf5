// The bias, spread and coverage of every estimator, on samples whose H or α is known. Seeded, and not a timing.
import seedrandom from 'seedrandom';
import { analyze, generate, tail, type Trace } from '../../index.js';
import { moments } from '../../src/analysis/descriptive.js';
import { ESTIMATOR_NAMES, ESTIMATOR_TITLES } from '../../src/analysis/hurst/estimators.js';
import { figure } from '../../src/base/text.js';
import { TAIL_TITLES } from '../../src/report/tables.js';
import type { Suite, Table } from '../suite.js';

const RUNS = 500;
const HURSTS = [0.55, 0.7, 0.8, 0.9];
const TAIL_LENGTH = 10_000;
/** Each turns a uniform variate into one whose tail has the index α. */
const DISTRIBUTIONS: [name: string, alpha: number, draw: (uniform: number) => number][] = [
  ['Pareto 1.2', 1.2, (uniform) => uniform ** (-1 / 1.2)],
  ['Pareto 1.8', 1.8, (uniform) => uniform ** (-1 / 1.8)],
  ['Rounded Pareto 1.4', 1.4, (uniform) => Math.ceil(3 * uniform ** (-1 / 1.4))],
  ['Lomax 1.4', 1.4, (uniform) => uniform ** (-1 / 1.4) - 1],
];

/** What each estimator, by its title, found in each run on samples of one kind. */
interface Column {
  heading: string;
  truth: number;
  runs: Record<string, { value?: number; ci?: number[] }>[];
}

function tabulate(subject: string, columns: Column[]): Table[] {
  const rows = (cell: (found: Column['runs'][0][string][], truth: number) => string, titles: string[]): Table['rows'] =>
    titles.map((estimator) => {
      const cells = columns.map(({ heading, truth, runs }) => [
        heading,
        cell(
          runs.map((run) => run[estimator]),
          truth,
        ),
      ]);
      return { estimator, ...Object.fromEntries(cells) };
    });
  const [first] = columns[0].runs;
  const errors = rows((found, truth) => {
    const { mean, sd } = moments(found.map(({ value = NaN }) => value - truth));
    return `${mean < 0 ? '' : '+'}${mean.toFixed(4)} ± ${sd.toFixed(4)}`;
  }, Object.keys(first));
  const coverage = rows(
    (found, truth) => {
      const covering = found.filter(({ ci }) => ci && ci[0] <= truth && truth <= ci[1]);
      return `${((100 * covering.length) / found.length).toFixed(1)}%`;
    },
    Object.keys(first).filter((title) => first[title].ci),
  );
  const setting = `${subject}; ${figure(columns[0].runs.length)} runs`;
  return [
    { title: `Bias ± standard deviation on ${setting}`, rows: errors },
    { title: `Coverage of the 95% intervals on ${setting}`, rows: coverage },
  ];
}

async function onTraces(
  subject: string,
  count: number,
  traceOf: (hurst: number, seed: string) => Trace<'series'>,
): Promise<Table[]> {
  const columns: Column[] = HURSTS.map((truth) => ({ heading: `H = ${truth}`, truth, runs: [] }));
  const verdicts: Table['rows'] = [];
  for (const { heading, truth, runs } of columns) {
    const kinds: Record<string, number> = {};
    for (let run = 0; run < count; run++) {
      const { hurst, verdict } = analyze(await traceOf(truth, `${truth}/${run}`).toArray(), { lags: 0 });
      const found = ESTIMATOR_NAMES.map((name) => {
        const { h, ci }: { h?: number; ci?: number[] } = hurst[name];
        return [ESTIMATOR_TITLES[name], { value: h, ci }];
      });
      runs.push(Object.fromEntries(found));
      kinds[verdict.kind] = (kinds[verdict.kind] ?? 0) + 1;
    }
    verdicts.push({ traces: heading, ...kinds });
  }
  return [...tabulate(subject, columns), { title: `Verdicts on ${subject}`, rows: verdicts }];
}

function onFgn(samples: number, count: number): Promise<Table[]> {
  return onTraces(`exact fGn of ${figure(samples)} samples`, count, (hurst, seed) =>
    generate({ type: 'fgn', method: 'davies-harte', hurst }, { samples, seed, workers: 1 }),
  );
}

function onOnOff(count: number): Promise<Table[]> {
  return onTraces("onoff's default link, 2^26 slots in bins of 256", count, (hurst, seed) =>
    generate({ type: 'onoff', hurst }, { slots: 2 ** 26, bin: 256, seed, workers: 1 }),
  );
}

function onTails(count: number): Table[] {
  const columns = DISTRIBUTIONS.map(([heading, truth, draw]) => {
    const random = seedrandom.xor128(heading);
    const runs = Array.from({ length: count }, () => {
      const result = tail(new Float64Array(TAIL_LENGTH).map(() => draw(1 - random.double())));
      const found = Object.entries(TAIL_TITLES).map(([name, title]) => {
        const { alpha, ci } = result[name as keyof typeof TAIL_TITLES];
        return [title, { value: alpha, ci }];
      });
      return Object.fromEntries(found);
    });
    return { heading, truth, runs };
  });
  return tabulate(`${figure(TAIL_LENGTH)} independent values`, columns);
}

export const suite: Suite = async ({ scale }) => {
  const runs = Math.ceil(RUNS * scale);
  return [
    ...(await onFgn(2 ** 16, runs)),
    ...(await onFgn(1000, runs)),
    ...(await onOnOff(Math.ceil(runs / 10))),
    ...onTails(runs),
  ];
};
