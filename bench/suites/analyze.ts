// All of analyze beside one estimator in SciPy, and how its time grows with the series.
import { rmSync } from 'node:fs';
import {
  baselineFile,
  inTurn,
  median,
  python,
  run,
  type Run,
  runSelfsim,
  scratchFile,
  type SelfsimRun,
} from '../measure.js';
import type { Suite } from '../suite.js';

const seconds = (runs: Run[]): number => median(runs, (each) => each.seconds);

async function series(samples: number): Promise<string> {
  const file = scratchFile(`fgn-${samples}.npy`);
  await runSelfsim(`generate fgn --hurst 0.8 --samples ${samples} --seed 1 --quiet -o ${file}`);
  return file;
}

export const suite: Suite = async ({ repeats, scale }) => {
  const n = Math.ceil(2 ** 20 * scale);
  const files = [await series(n), await series(n - 3), await series(10 * n)];
  const [file, odd, tenfold] = files;
  const cases = [
    ['analyze', n, `analyze ${file} --json`],
    ['analyze, odd length', n - 3, `analyze ${odd} --json`],
    ['analyze, ten times the values', 10 * n, `analyze ${tenfold} --json`],
    ['analyze --report', n, `analyze ${file} --json --report ${scratchFile('report.html')}`],
    ['tail', n, `tail ${file} --json`],
  ] as const;
  const interpreter = python();
  const [baseline, ...ours] = await inTurn<Run>(repeats, [
    () => run(interpreter, [baselineFile('whittle.py'), file]),
    ...cases.map((each) => () => runSelfsim(each[2], true)),
  ]);
  files.forEach((each) => rmSync(each));

  const [theirH, ourH] = [JSON.parse(baseline[0].stdout).hurst, JSON.parse(ours[0][0].stdout).hurst.whittle.h];
  if (!(Math.abs(theirH - ourH) < 1e-4)) throw new Error(`Whittle's H is ${ourH}, and the baseline's ${theirH}`);
  const timing = (runs: Run[]): Record<string, number> => ({
    s: seconds(runs),
    "share of whittle.py's time": seconds(runs) / seconds(baseline),
    "× analyze's time": seconds(runs) / seconds(ours[0]),
  });
  const rows = cases.map(([command, values], index) => ({
    command,
    values,
    ...timing(ours[index]),
    'peak MB': median(ours[index] as SelfsimRun[], ({ peakMegabytes }) => peakMegabytes),
  }));
  const title = "All eight estimators, beside Whittle's alone in SciPy; whole processes";
  return [{ title, rows: [{ command: 'whittle.py', values: n, ...timing(baseline) }, ...rows] }];
};
