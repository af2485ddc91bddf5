// Samples a second and memory of fgn, beside NumPy's Davies-Harte.
import { type Generation, mainThreadShare, runGenerate, speedUpOver } from '../generation.js';
import { baselineFile, inTurn, median, python, run } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

/** Start-up is a good part of the shorter run, and little of the longer. */
const LENGTHS = [2e8, 2e9];
/** The baseline's speed depends on its length. Ratios are to the faster of these. */
const BASELINE_LENGTHS = [2 ** 20, 2 ** 24];
const VARIANTS: [flags: string, samples: number][] = [
  ['--cumulative', 2e8],
  ['--lags 256', 2e8],
  ['--marginal lognormal', 2e8],
  ['--method davies-harte', 2 ** 24],
  ['--method paxson', 2 ** 24],
];

interface Case {
  flags: string;
  samples: number;
  workers: number;
}

/** The baseline times itself, and leaves out its start-up and its eigenvalues. */
async function baselineRate(interpreter: string, samples: number): Promise<number> {
  const { stdout } = await run(interpreter, [baselineFile('davies_harte.py'), String(samples), '0.8']);
  return samples / JSON.parse(stdout).seconds;
}

function casesOf({ workers, scale }: Settings): Case[] {
  const most = Math.max(...workers);
  return [
    ...LENGTHS.flatMap((samples) => workers.map((count) => ({ flags: '--method stream', samples, workers: count }))),
    ...VARIANTS.map(([flags, samples]) => ({ flags, samples, workers: most })),
  ].map((each) => ({ ...each, samples: Math.ceil(each.samples * scale) }));
}

export const suite: Suite = async (settings) => {
  const [interpreter, cases] = [python(), casesOf(settings)];
  const results = await inTurn<unknown>(settings.repeats, [
    ...BASELINE_LENGTHS.map((samples) => () => baselineRate(interpreter, samples)),
    ...cases.map(({ flags, samples, workers }) => () => {
      return runGenerate(`fgn ${flags} --samples ${samples} --workers ${workers} --format npy`);
    }),
  ]);
  const baselines = (results.splice(0, BASELINE_LENGTHS.length) as number[][]).map((rates) => median(rates, Number));
  const runs = results as Generation[][];
  const rates = cases.map(({ samples }, index) => samples / median(runs[index], (each) => each.seconds));
  const rows: Table['rows'] = cases.map(({ flags, samples, workers }, index) => {
    const first = cases.findIndex((other) => other.flags === flags && other.samples === samples);
    return {
      run: flags,
      samples,
      workers,
      'Msamples/s': rates[index] / 1e6,
      '× baseline': rates[index] / Math.max(...baselines),
      ...(first !== index && speedUpOver(runs[first], runs[index])),
      ...mainThreadShare(runs[index]),
      'peak MB': median(runs[index], (each) => each.peakMegabytes),
    };
  });
  const baselineRows = BASELINE_LENGTHS.map((samples, index) => ({
    run: 'davies_harte.py',
    samples,
    workers: 1,
    'Msamples/s': baselines[index] / 1e6,
  }));
  return [{ title: 'fgn at H = 0.8 as npy, whole process', rows: [...baselineRows, ...rows] }];
};
