// The three methods against each other (Table 4 of Sousa-Vieira et al.), the speed-up by worker count, and memory.
// The direct method runs on the same kernel and alias tables as the others; its time per variate shows how well.
import { type Generation, mainThreadShare, phaseShares, runGenerate, speedUpOver } from '../generation.js';
import { inTurn, median } from '../measure.js';
import { TABLE_3, variatesPerSample } from '../reproduce/sousa-vieira.js';
import type { Settings, Suite, Table } from '../suite.js';

const METHODS = ['direct', 'scm', 'mcm'] as const;
/** Every method draws this many, so that their runs are about as long and start-up weighs on all alike. */
const VARIATES = 5e8;
const LARGE_MEAN = '--mean 16384';
/** Start-up takes about a tenth off the speed-up of the shorter run, and little off the longer's. */
const SPEED_UP_SAMPLES = [2e8, 1e9];

function runMginf(flags: string, samples: number, workers?: number): Promise<Generation> {
  return runGenerate(`mginf ${flags} --samples ${Math.ceil(samples)} --workers ${workers} --format npy`);
}

function samplesPerSecond(runs: Generation[]): number {
  return median(runs, ({ summary, seconds }) => summary.length / seconds);
}

async function byMethod({ repeats, scale }: Settings): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const queue of TABLE_3) {
    const { mean, hurst, r1, speedUp } = queue;
    const variates = METHODS.map((method) => variatesPerSample(queue, method));
    const jobs = METHODS.map((method, index) => () => {
      const flags = `--mean ${mean} --hurst ${hurst} --r1 ${r1} --method ${method}`;
      return runMginf(flags, (VARIATES * scale) / variates[index], 1);
    });
    const rates = (await inTurn(repeats, jobs)).map(samplesPerSecond);
    for (const [index, method] of METHODS.entries()) {
      rows.push({
        hurst,
        r1,
        method,
        'Msamples/s': rates[index] / 1e6,
        'ns a variate': 1e9 / (rates[index] * variates[index]),
        '× direct': rates[index] / rates[0],
        ...(method === 'mcm' && { 'Table 4': speedUp }),
      });
    }
  }
  return { title: 'mginf by method, mean 16384, 1 worker, as npy, whole process', rows };
}

async function byWorkers({ workers, repeats, scale }: Settings, length: number): Promise<Table> {
  const samples = length * scale;
  const jobs = workers.map((count) => () => runMginf(LARGE_MEAN, samples, count));
  const runs = await inTurn(repeats, jobs);
  const rates = runs.map(samplesPerSecond);
  const rows = workers.map((count, index) => ({
    workers: count,
    'Msamples/s': rates[index] / 1e6,
    ...speedUpOver(runs[0], runs[index]),
    ...phaseShares(runs[index]),
    ...mainThreadShare(runs[index]),
  }));
  return { title: `mginf, mean 16384, ${samples.toExponential()} samples as npy, whole process`, rows };
}

async function byModel({ workers, repeats, scale }: Settings): Promise<Table> {
  const models = ['--mean 10', '--mean 1024', LARGE_MEAN, `${LARGE_MEAN} --marginal lognormal`, '--mean 1e6'];
  const lengths = [1e7 * scale, 1e8 * scale];
  const [short, long] = lengths.map((samples) => samples.toExponential());
  const rows: Table['rows'] = [];
  for (const model of models) {
    const jobs = lengths.map((samples) => () => runMginf(model, samples, workers.at(-1)));
    const [shortRuns, longRuns] = await inTurn(Math.ceil(repeats / 2), jobs);
    rows.push({
      model,
      [`Msamples/s at ${long}`]: samplesPerSecond(longRuns) / 1e6,
      [`peak MB at ${short}`]: median(shortRuns, (run) => run.peakMegabytes),
      [`peak MB at ${long}`]: median(longRuns, (run) => run.peakMegabytes),
    });
  }
  return { title: `Speed and memory of mginf by mean and length, ${workers.at(-1)} workers`, rows };
}

export const suite: Suite = async (settings) => {
  const tables = [await byMethod(settings)];
  for (const length of SPEED_UP_SAMPLES) tables.push(await byWorkers(settings, length));
  return [...tables, await byModel(settings)];
};
