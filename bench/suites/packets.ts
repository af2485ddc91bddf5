import { type Generation, phaseShares, runGenerate, speedUpOver } from '../generation.js';
import { type BaselineRun, runHeapBaseline } from '../heap-baseline.js';
import { inTurn, median } from '../measure.js';
import type { Suite } from '../suite.js';

const CASES = [
  { model: 'trains', seconds: 6000, output: '--format msgpack' },
  { model: 'trains', seconds: 1500, output: '--format pcap --snaplen 64' },
  { model: 'renewal', seconds: 2000, output: '--format msgpack' },
];

export const suite: Suite = async ({ workers, repeats, scale }) => {
  const cases = CASES.flatMap((each) => workers.map((count) => ({ ...each, count })));
  const [baseline, ...runs] = (await inTurn<unknown>(repeats, [
    () => runHeapBaseline(2e9 * scale),
    ...cases.map(
      ({ model, seconds, output, count }) =>
        () =>
          runGenerate(`${model} --duration ${seconds * scale} --workers ${count} ${output}`),
    ),
  ])) as [BaselineRun[], ...Generation[][]];
  const burst = median(baseline, (run) => run.secondsPerBurst);
  const rateOf = (index: number): number => median(runs[index], (run) => run.summary.rows / run.seconds);
  const rows = cases.map(({ model, output, count }, index) => ({
    trace: `${model} ${output}`,
    workers: count,
    'Mpackets/s': rateOf(index) / 1e6,
    'packets a baseline burst': rateOf(index) * burst,
    ...speedUpOver(runs[index - (index % workers.length)], runs[index]),
    ...phaseShares(runs[index]),
    'peak MB': median(runs[index], (run) => run.peakMegabytes),
  }));
  return [{ title: `Packet models, whole process; heap.cpp takes ${(burst * 1e9).toFixed(1)} ns a burst`, rows }];
};
