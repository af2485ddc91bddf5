// Geist and Westall, "Practical aspects of simulating systems having arrival processes with long-range dependence",
// §2 and §3: how far the sample autocorrelation of a synthetic series falls from its target.
import { generate, type ModelSpec } from '../../index.js';
import { autocorrelation } from '../../src/analysis/autocorrelation.js';
import { moments } from '../../src/analysis/descriptive.js';
import { fgnAutocorrelation } from '../../src/base/numeric/fgn.js';
import { bisect } from '../../src/base/numeric/search.js';
import type { Suite, Table } from '../suite.js';

type Options = Omit<Extract<ModelSpec, { type: 'fgn' }>, 'type'>;

/** The paper's H for its two workloads. */
const HURST = { bcr: 0.845, r48: 0.87 };
const R48_SKEWNESS = 2.45;
/** The paper's figures are means over this many series. Ours take more, so that most of the error is the paper's. */
const SERIES = { paper: 64, ours: 512 };
const LAGS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
/** The half-width of a 90% interval, in standard errors. */
const Z90 = 1.645;

/** A column of the paper: R̂(k) − r(k) at `LAGS`, and the half-widths of its 90% intervals. */
interface Column {
  options: Options;
  samples: number;
  differences: number[];
  intervals: number[];
}

export const COLUMNS: Record<string, Column> = {
  'Table 2, fGn 64K': {
    options: {},
    samples: 65536,
    differences: [-0.0116, -0.0153, -0.0179, -0.0196, -0.0202, -0.0211, -0.023, -0.0246, -0.0248],
    intervals: [0.0031, 0.004, 0.0048, 0.0053, 0.0055, 0.0057, 0.0059, 0.0064, 0.0064],
  },
  'Table 2, fGn 4K': {
    options: {},
    samples: 4096,
    differences: [-0.0282, -0.0393, -0.0463, -0.0527, -0.0588, -0.0615, -0.0652, -0.0583, -0.0636],
    intervals: [0.0077, 0.0107, 0.0125, 0.0138, 0.0149, 0.0151, 0.0158, 0.0144, 0.0152],
  },
  'Table 3, Gn16': {
    options: { lags: 16 },
    samples: 4096,
    differences: [0.0043, 0.0026, 0.0017, 0.0025, 0.0003, -0.201, -0.1615, -0.1285, -0.1113],
    intervals: [0.0039, 0.0051, 0.0054, 0.0055, 0.0056, 0.0422, 0.0342, 0.0277, 0.0242],
  },
  'Table 3, Gn256': {
    options: { lags: 256 },
    samples: 4096,
    differences: [-0.0051, -0.0092, -0.009, -0.0108, -0.0094, -0.0106, -0.0103, -0.0124, -0.0021],
    intervals: [0.006, 0.0083, 0.0097, 0.0103, 0.0117, 0.012, 0.0115, 0.0107, 0.0109],
  },
  'Table 6, Gn256 made uniform': {
    options: { lags: 256, marginal: 'uniform', compensate: false },
    samples: 4096,
    differences: [-0.0257, -0.0278, -0.0266, -0.0279, -0.0258, -0.0219, -0.0185, -0.0202, -0.0215],
    intervals: [0.0086, 0.0104, 0.0114, 0.0127, 0.0124, 0.012, 0.0121, 0.0114, 0.0089],
  },
};

interface Difference {
  difference: number;
  standardError: number;
}

/** R̂(k) − r(k) over `count` series, by the paper's equation 2, whose divisor is n − k. */
async function measure(options: Options, samples: number, count: number, lags: number[]): Promise<Difference[]> {
  const model = { type: 'fgn', hurst: HURST.bcr, ...options } as const;
  const correlations: Float64Array[] = [];
  for (let seed = 1; seed <= count; seed++) {
    correlations.push(autocorrelation(await generate(model, { samples, seed }).toArray(), Math.max(...lags)));
  }
  return lags.map((lag) => {
    const { mean, sd } = moments(correlations.map((own) => (own[lag] * samples) / (samples - lag)));
    return { difference: mean - fgnAutocorrelation(Number(model.hurst), lag), standardError: sd / Math.sqrt(count) };
  });
}

/**
 * `score` is our distance from the paper in standard errors. The paper's own error is taken from the spread of our
 * series: its printed intervals are too wide for that, since they grow with the difference itself.
 */
export async function compare(
  { options, samples, differences }: Column,
  method: Options['method'],
  count: number,
): Promise<(Difference & { score: number })[]> {
  const measured = await measure({ ...options, method }, samples, count, LAGS);
  return measured.map((own, index) => ({
    ...own,
    score: (own.difference - differences[index]) / (own.standardError * Math.sqrt(1 + count / SERIES.paper)),
  }));
}

/** To first order, what removing the sample's own mean does to R̂(k) of exact fGn. */
export function biasOfExactFgn(samples: number): number[] {
  const varianceOfMean = samples ** (2 * HURST.bcr - 2);
  return LAGS.map((lag) => ((fgnAutocorrelation(HURST.bcr, lag) - 1) * varianceOfMean) / (1 - varianceOfMean));
}

/** R̂(k) − r(k) at lags 1 to 64 for Gn256 with R48's H and skewness. The trace is lost, so a lognormal distribution stands in. */
export function skewedTransfer(compensate: boolean): Promise<Difference[]> {
  // A lognormal distribution of mean 1 has the skewness sd³ + 3·sd.
  const sd = bisect((guess) => guess ** 3 + 3 * guess, R48_SKEWNESS, 0, 1);
  const lags = Array.from({ length: 64 }, (_, index) => index + 1);
  return measure({ hurst: HURST.r48, lags: 256, marginal: 'lognormal', sd, compensate }, 2 ** 19, 16, lags);
}

const fixed = (value: number): string => value.toFixed(4);
const withInterval = ({ difference, standardError }: Difference): string =>
  `${fixed(difference)} ± ${fixed(Z90 * standardError)}`;

async function columnTable(name: string, column: Column): Promise<Table> {
  const paxson = await compare(column, 'paxson', SERIES.ours);
  const stream = await compare(column, 'stream', SERIES.ours);
  const rows = LAGS.map((lag, index) => ({
    lag,
    paper: `${fixed(column.differences[index])} ± ${fixed(column.intervals[index])}`,
    paxson: withInterval(paxson[index]),
    'standard errors from the paper': paxson[index].score.toFixed(1),
    stream: withInterval(stream[index]),
    ...(column.options.lags === undefined && { 'bias of exact fGn': fixed(biasOfExactFgn(column.samples)[index]) }),
  }));
  return { title: `Geist and Westall, ${name}: sample less target autocorrelation, with 90% intervals`, rows };
}

async function transferTable(): Promise<Table> {
  const [plain, compensated] = [await skewedTransfer(false), await skewedTransfer(true)];
  const rows = LAGS.filter((lag) => lag <= plain.length).map((lag) => ({
    lag,
    target: fixed(fgnAutocorrelation(HURST.r48, lag)),
    'as in the paper': withInterval(plain[lag - 1]),
    compensated: withInterval(compensated[lag - 1]),
  }));
  return { title: `Geist and Westall, figure 6: the same for Gn256 with a skewness of ${R48_SKEWNESS}`, rows };
}

export const suite: Suite = async () => {
  const tables: Table[] = [];
  for (const [name, column] of Object.entries(COLUMNS)) tables.push(await columnTable(name, column));
  return [...tables, await transferTable()];
};
