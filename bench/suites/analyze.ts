// How the time of analyze grows with the series, and the memory that tail needs.
import { rmSync } from 'node:fs';
import { figure } from '../../src/base/text.js';
import { baselineFile, inTurn, median, python, run, type Run, runSelfsim, scratchFile } from '../measure.js';
import type { Suite, Table } from '../suite.js';

const TAIL_GAPS = 36e6;
const TAIL_MEGABYTES = 500;

const seconds = (runs: Run[]): number => median(runs, (each) => each.seconds);

async function series(samples: number): Promise<string> {
  const file = scratchFile(`fgn-${samples}.npy`);
  await runSelfsim(`generate fgn --hurst 0.8 --samples ${samples} --seed 1 --quiet -o ${file}`);
  return file;
}

async function tailMemory(scale: number): Promise<Table> {
  const file = scratchFile('packets.msgpack');
  // A little longer than the mean needs, so that there are enough gaps.
  const duration = 1.005 * TAIL_GAPS * scale * 1e-3;
  await runSelfsim(
    `generate renewal --sources 1 --shape 1.9 --mean-gap 1ms --duration ${duration} --seed 1 --quiet -o ${file}`,
  );
  const { stdout, seconds: s, peakMegabytes } = await runSelfsim(`tail ${file} --json`, true);
  rmSync(file);
  const rows = [{ gaps: JSON.parse(stdout).n, s, 'peak MB': peakMegabytes }];
  return { title: `tail on the gaps of packets; the target is ${TAIL_MEGABYTES} MB for ${figure(TAIL_GAPS)}`, rows };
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
  const runs = await inTurn(
    repeats,
    cases.map((each) => () => runSelfsim(each[2], true)),
  );
  // whittle.py is a plain oracle: it checks the estimate, and is no baseline for speed.
  const oracle = await run(python(), [baselineFile('whittle.py'), file]);
  files.forEach((each) => rmSync(each));

  const [theirH, ourH] = [JSON.parse(oracle.stdout).hurst, JSON.parse(runs[0][0].stdout).hurst.whittle.h];
  if (!(Math.abs(theirH - ourH) < 1e-4)) throw new Error(`Whittle's H is ${ourH}, and that of whittle.py ${theirH}`);
  const rows = cases.map(([command, values], index) => ({
    command,
    values,
    s: seconds(runs[index]),
    "× analyze's time": seconds(runs[index]) / seconds(runs[0]),
    'peak MB': median(runs[index], ({ peakMegabytes }) => peakMegabytes),
  }));
  return [
    { title: 'All eight estimators and the verdict; whole processes, on one thread', rows },
    await tailMemory(scale),
  ];
};
