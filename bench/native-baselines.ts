// The C++ programs of baselines/. Those of a model run its default set-up on one thread, and write nothing.
import { existsSync } from 'node:fs';
import { baselineFile, type Run, run, scratchFile } from './measure.js';

export interface BaselineRun {
  slotsPerSecond: number;
}

/** Compiles the program, if that has not been done, and returns its path. */
export async function nativeProgram(name: string, libraries: string[] = []): Promise<string> {
  const program = scratchFile(name);
  if (!existsSync(program)) {
    await run('g++', ['-O3', '-march=native', '-o', program, baselineFile(`${name}.cpp`), ...libraries]).catch(
      (cause) => {
        throw new Error(`the baseline ${name}.cpp needs ${['g++', ...libraries].join(' ')}: ${cause.message}`, {
          cause,
        });
      },
    );
  }
  return program;
}

async function runNative(name: string, args: number[]): Promise<Run> {
  return run(await nativeProgram(name), args.map(String));
}

export async function runHeapBaseline(slots: number): Promise<BaselineRun> {
  return { slotsPerSecond: slots / (await runNative('heap', [500, slots])).seconds };
}

/** Returns the packets a second. */
export async function runTrainsBaseline(seconds: number): Promise<number> {
  const done = await runNative('trains', [seconds]);
  return JSON.parse(done.stdout).packets / done.seconds;
}

/** Returns the samples a second, in paths of 65,536. The baseline times itself, and leaves out its plan and its eigenvalues. */
export async function runFftwBaseline(samples: number): Promise<number> {
  const { stdout } = await run(await nativeProgram('fgn_fftw', ['-lfftw3']), ['65536', String(samples)]);
  const done = JSON.parse(stdout);
  return done.samples / done.seconds;
}
