// onoff beside the textbook heap in C++, by worker count and slice length, and by the number of sources.
import { bench } from '../../index.js';
import { type Generation, phaseShares, runGenerate, speedUpOver } from '../generation.js';
import { COMMAND, inTurn, median, type Run, run } from '../measure.js';
import { type BaselineRun, runHeapBaseline } from '../native-baselines.js';
import type { Settings, Suite, Table } from '../suite.js';

/** Start-up is a good part of the shorter run, and little of the longer. */
const LENGTHS = [5e9, 2e10];
const BASELINE_SLOTS = 2e9;

async function besideHeap({ workers, repeats, scale }: Settings, length: number): Promise<Table> {
  const slots = Math.ceil(length * scale);
  const most = Math.max(...workers);
  const line = `onoff --slots ${slots} --format msgpack --workers`;
  const [baseline, abreast, copies, ...runs] = (await inTurn<unknown>(repeats, [
    () => runHeapBaseline(BASELINE_SLOTS * scale),
    // Processes that share nothing show what speed-up the machine itself allows.
    () => Promise.all(Array.from({ length: most }, () => runHeapBaseline(BASELINE_SLOTS * scale))),
    () =>
      Promise.all(
        Array.from({ length: most }, () =>
          run(process.execPath, [COMMAND, ...`generate ${line} 1 --seed 1 --quiet`.split(' ')], true),
        ),
      ),
    ...workers.map((count) => () => runGenerate(`${line} ${count}`)),
  ])) as [BaselineRun[], BaselineRun[][], Run[][], ...Generation[][]];
  const baselineRate = median(baseline, (run) => run.slotsPerSecond);
  const speed = (rate: number): Table['rows'][0] => ({ 'Mslots/s': rate / 1e6, '× baseline': rate / baselineRate });
  const together = median(abreast, (each) => each.reduce((sum, run) => sum + run.slotsPerSecond, 0));
  const rows = [
    { workers: 'heap.cpp', ...speed(baselineRate) },
    { workers: `${most} × heap.cpp`, ...speed(together) },
    {
      workers: `${most} × 1`,
      ...speed(median(copies, (each) => each.reduce((sum, run) => sum + slots / run.seconds, 0))),
    },
    ...workers.map((count, index) => ({
      workers: count,
      ...speed(slots / median(runs[index], (run) => run.seconds)),
      ...speedUpOver(runs[0], runs[index]),
      'peak MB': median(runs[index], (run) => run.peakMegabytes),
    })),
  ];
  return { title: `onoff, ${slots.toExponential()} slots as msgpack, whole process`, rows };
}

/** Figures 5 to 8 of Nikolaidis et al., as `selfsim bench` measures them. */
async function byPhase({ workers, slices, repeats, scale }: Settings): Promise<Table> {
  const slots = Math.ceil(Math.max(...LENGTHS) * scale);
  const { results } = await bench({ type: 'onoff' }, { slots, workers, slices, repeats });
  const rows = results.map(({ workers, slice, speedUp, realTimeFactor, phases }) => ({
    workers,
    slice,
    'speed-up': speedUp,
    '× real time': Math.round(Number(realTimeFactor)),
    ...phaseShares([{ summary: { phases } }]),
  }));
  return { title: `onoff, ${slots.toExponential()} slots as msgpack, from the call to the last byte`, rows };
}

async function bySources({ workers, repeats, scale }: Settings): Promise<Table> {
  const slots = Math.ceil(1e10 * scale);
  const counts = [500, 10_000, 100_000, 1_000_000];
  const line = `onoff --slots ${slots} --workers ${workers.at(-1)} --format msgpack`;
  const runs = await inTurn(
    repeats,
    counts.map((sources) => () => runGenerate(`${line} --sources ${sources}`)),
  );
  const seconds = runs.map((each) => median(each, (run) => run.seconds));
  const rows = counts.map((sources, index) => ({
    sources,
    'cost of a slot': seconds[index] / seconds[0],
    'peak MB': median(runs[index], (run) => run.peakMegabytes),
  }));
  return { title: `onoff by number of sources, ${workers.at(-1)} workers`, rows };
}

export const suite: Suite = async (settings) => {
  const tables: Table[] = [];
  for (const length of LENGTHS) tables.push(await besideHeap(settings, length));
  return [...tables, await byPhase(settings), await bySources(settings)];
};
