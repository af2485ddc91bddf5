// What a machine with more cores than this one should reach. CPU time does not need the cores to be there, so the
// cost of a slice on P workers can be measured; the speed-up that follows from it is a prediction.
import { type Generation, runGenerate } from '../generation.js';
import { inTurn, median } from '../measure.js';
import type { Suite, Table } from '../suite.js';

const WORKERS = [1, 2, 4, 16, 64];
/** A short run has rounds enough for 64 workers to touch all their buffers. */
const MODELS = [
  { line: 'onoff --format msgpack --slots', short: 5e10, long: 15e10 },
  { line: 'trains --format msgpack --duration', short: 1500, long: 6000 },
  { line: 'fgn --format npy --samples', short: 4e8, long: 16e8 },
];

export const suite: Suite = async ({ repeats, scale }) => {
  const tables: Table[] = [];
  for (const { line, short, long } of MODELS) {
    const jobs = WORKERS.flatMap((workers) =>
      [short, long].map((length) => () => runGenerate(`${line} ${Math.ceil(length * scale)} --workers ${workers}`)),
    );
    const runs = await inTurn(Math.ceil(repeats / 2), jobs);
    // The difference between two lengths leaves out the start of the process and of its workers.
    const costs = WORKERS.map((_, index) => {
      const more = (valueOf: (run: Generation) => number): number =>
        median(runs[2 * index + 1], valueOf) - median(runs[2 * index], valueOf);
      const slices = more(({ summary }) => summary.length / summary.slice);
      return { all: more((run) => run.cpuSeconds) / slices, main: more((run) => run.mainSeconds) / slices };
    });
    const alone = costs[0].all - costs[0].main;
    const rows = costs.map(({ all, main }, index) => ({
      workers: WORKERS[index],
      'CPU ms a slice': 1000 * all,
      'of which main thread': 1000 * main,
      'main share': `${((100 * main) / all).toFixed(1)}%`,
      'peak MB': median(runs[2 * index + 1], (run) => run.peakMegabytes),
      'predicted speed-up': index === 0 ? 1 : alone / Math.max(all / WORKERS[index], main),
    }));
    tables.push({
      title: `${line.split(' ')[0]}: cost by worker count, and the speed-up predicted on as many cores`,
      rows,
    });
  }
  return tables;
};
