import { existsSync } from 'node:fs';
import { baselineFile, run, scratchFile } from './measure.js';

export interface BaselineRun {
  slotsPerSecond: number;
  secondsPerBurst: number;
}

/** Runs baselines/heap.cpp, which has onoff's default set-up, and compiles it first if need be. */
export async function runHeapBaseline(slots: number): Promise<BaselineRun> {
  const program = scratchFile('heap');
  if (!existsSync(program)) {
    await run('g++', ['-O3', '-march=native', '-o', program, baselineFile('heap.cpp')]).catch((cause) => {
      throw new Error(`the baseline heap.cpp needs g++: ${cause.message}`, { cause });
    });
  }
  const { seconds, stdout } = await run(program, ['500', String(slots)]);
  return { slotsPerSecond: slots / seconds, secondsPerBurst: seconds / JSON.parse(stdout).bursts };
}
