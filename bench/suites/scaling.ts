// What a machine with more cores than this one should reach. CPU time does not need the cores to be there, so the
// cost of a slice on P workers can be measured; the speed-up that follows from it is a prediction.
import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { type Generation, runGenerate } from '../generation.js';
import { inTurn, median, scratchFile } from '../measure.js';
import type { Settings, Suite, Table } from '../suite.js';

const WORKERS = [1, 2, 4, 16, 64];
/** A short run has rounds enough for 64 workers to touch all their buffers. */
const MODELS = [
  { line: 'onoff --format msgpack --slots', short: 2e10, long: 8e10 },
  { line: 'trains --format msgpack --duration', short: 2000, long: 8000 },
  { line: 'fgn --format npy --samples', short: 4e8, long: 16e8 },
  { line: 'flows --format msgpack --duration', short: 8000, long: 32_000 },
];

/** Each writes a file of up to a few GB. */
const FILES: [line: string, length: number, formats: string[]][] = [
  ['onoff --slots', 1e10, ['msgpack']],
  ['trains --duration', 1000, ['msgpack', 'npy', 'csv', 'msgpack --gzip']],
  ['trains --duration', 200, ['pcap --snaplen 64', 'parquet']],
  ['renewal --duration', 1000, ['msgpack']],
  ['poisson --duration', 3000, ['msgpack']],
  ['flows --duration', 6000, ['msgpack']],
  ['fgn --samples', 3e8, ['npy']],
  ['fgn --samples', 1e8, ['csv']],
  ['arfima --samples', 3e8, ['npy']],
  ['mginf --samples', 2e8, ['npy']],
];
const SHORT_SHARE = 0.2;

export type Cost = Record<'wall' | 'all' | 'main', number>;

/** The seconds for each slice. The difference between two lengths leaves out the start of the process and its workers. */
export function costOfSlice(short: Generation[], long: Generation[]): Cost {
  const more = (valueOf: (run: Generation) => number): number => median(long, valueOf) - median(short, valueOf);
  const slices = more(({ summary }) => summary.length / summary.slice);
  return {
    wall: more((run) => run.seconds) / slices,
    all: more((run) => run.cpuSeconds) / slices,
    main: more((run) => run.mainSeconds) / slices,
  };
}

/** The speed-up over one worker, if each of `workers` had a core. */
export function predictedSpeedUp(alone: Cost, cost: Cost, workers: number): number {
  return (alone.all - alone.main) / Math.max(cost.all / workers, cost.main);
}

const mainShare = ({ main, all }: Cost): string => `${((100 * main) / all).toFixed(1)}%`;

async function predict({ line, short, long }: (typeof MODELS)[number], { repeats, scale }: Settings): Promise<Table> {
  const jobs = WORKERS.flatMap((workers) =>
    [short, long].map((length) => () => runGenerate(`${line} ${Math.ceil(length * scale)} --workers ${workers}`)),
  );
  const runs = await inTurn(Math.ceil(repeats / 2), jobs);
  const costs = WORKERS.map((_, index) => costOfSlice(runs[2 * index], runs[2 * index + 1]));
  const rows = costs.map((cost, index) => ({
    workers: WORKERS[index],
    'CPU ms a slice': 1000 * cost.all,
    'of which main thread': 1000 * cost.main,
    'main share': mainShare(cost),
    'peak MB': median(runs[2 * index + 1], (run) => run.peakMegabytes),
    'predicted speed-up': index === 0 ? 1 : predictedSpeedUp(costs[0], cost, WORKERS[index]),
    // Where the cores are there, the clock checks the method.
    'measured speed-up': WORKERS[index] <= availableParallelism() ? costs[0].wall / cost.wall : '',
  }));
  return { title: `${line.split(' ')[0]}: cost by worker count, and the speed-up predicted on as many cores`, rows };
}

async function intoFiles({ workers, repeats, scale }: Settings): Promise<Table> {
  const [file, count] = [scratchFile('trace'), workers.at(-1)];
  const rows: Table['rows'] = [];
  for (const [line, length, formats] of FILES) {
    for (const format of formats) {
      const jobs = [SHORT_SHARE, 1].map((share) => () => {
        const flags = `--workers ${count} --format ${format} -o ${file}`;
        return runGenerate(`${line} ${Math.ceil(length * share * scale)} ${flags}`).finally(() => rmSync(file));
      });
      const [short, long] = await inTurn(Math.ceil(repeats / 2), jobs);
      rows.push({ model: line.split(' ')[0], format, 'main share': mainShare(costOfSlice(short, long)) });
    }
  }
  return { title: `The main thread's share of the CPU time, into a file on ${count} workers, without start-up`, rows };
}

export const suite: Suite = async (settings) => {
  const tables: Table[] = [];
  for (const model of MODELS) tables.push(await predict(model, settings));
  return [...tables, await intoFiles(settings)];
};
