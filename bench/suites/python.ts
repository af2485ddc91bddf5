// The Python package beside the command. A call includes importing selfsim, but not starting Python or importing NumPy.
import { statSync } from 'node:fs';
import { inTurn, median, python, run, runSelfsim, scratchFile } from '../measure.js';
import type { Suite } from '../suite.js';

type Times = Record<'seconds' | 'cpuSeconds', number>;

export const suite: Suite = async ({ repeats, scale }) => {
  const [interpreter, installed, file] = [python(), scratchFile('python'), scratchFile('values.npy')];
  const wheel = (await run(process.execPath, ['scripts/wheel.js'])).stdout.trim();
  await run(interpreter, ['-m', 'zipfile', '-e', wheel, installed]);
  const samples = Math.ceil(1e7 * scale);
  await runSelfsim(`generate fgn --samples ${samples} --seed 1 -o ${file}`);
  const generating = (length: number): string[] => [
    `generate fgn --samples ${length} --seed 1 -o ${scratchFile('generated.npy')}`,
    `selfsim.generate("fgn", samples=${length}, seed=1)`,
  ];
  const jobs = {
    'generate 1,000 samples': generating(1000),
    [`generate ${samples.toExponential()}`]: generating(samples),
    [`analyze ${samples.toExponential()}`]: [`analyze ${file} --json`, 'selfsim.analyze(values)'],
  };
  const rows = [];
  for (const [job, [line, call]] of Object.entries(jobs)) {
    const runs = await inTurn<Times>(repeats, [
      () => runSelfsim(line),
      async () => JSON.parse((await run(interpreter, ['bench/python-call.py', installed, file, call])).stdout),
    ]);
    const [wall, cpu] = (['seconds', 'cpuSeconds'] as const).map((name) =>
      runs.map((each) => median(each, (times) => times[name])),
    );
    rows.push({
      job,
      'command, s': wall[0],
      'Python, s': wall[1],
      '× command': wall[1] / wall[0],
      'command, CPU s': cpu[0],
      'Python, CPU s': cpu[1],
      '× command, CPU': cpu[1] / cpu[0],
    });
  }
  const size = Math.round(statSync(wheel).size / 1000);
  return [{ title: `A wheel of ${size} kB, beside the command with npy files`, rows }];
};
