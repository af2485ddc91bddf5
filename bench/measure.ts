import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { builtFile } from '../src/base/built-file.js';
import { quantile } from '../src/base/numeric/quantile.js';

export const COMMAND = builtFile('bundle/selfsim.cjs');

// Loading extra certificates would add to the start of every Node process, and hide our own start-up behind it.
delete process.env.NODE_EXTRA_CA_CERTS;

const scratch = mkdtempSync(join(tmpdir(), 'selfsim-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A path in a folder that is removed at exit. */
export function scratchFile(name: string): string {
  return join(scratch, name);
}

export function baselineFile(name: string): string {
  return fileURLToPath(new URL(`../../bench/baselines/${name}`, import.meta.url));
}

/** A Python that has NumPy and SciPy. */
export function python(): string {
  for (const candidate of ['python3', '/usr/bin/python3']) {
    try {
      execFileSync(candidate, ['-c', 'import numpy, scipy'], { stdio: 'ignore' });
      return candidate;
    } catch {
      continue;
    }
  }
  throw new Error('this baseline needs Python with NumPy and SciPy');
}

export interface Run {
  /** Of the whole process. */
  seconds: number;
  stdout: string;
}

/** Runs a command to its end. With `discard`, its standard output is the null device, or that stream. */
export async function run(command: string, args: string[], discard: boolean | Writable = false): Promise<Run> {
  const began = performance.now();
  const child = spawn(command, args, { stdio: ['ignore', discard === true ? 'ignore' : 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  if (typeof discard === 'object') child.stdout?.pipe(discard);
  else child.stdout?.on('data', (chunk) => (output.stdout += chunk));
  child.stderr?.on('data', (chunk) => (output.stderr += chunk));
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${output.stderr}`);
  return { seconds: (performance.now() - began) / 1000, stdout: output.stdout };
}

export interface SelfsimRun extends Run {
  peakMegabytes: number;
  cpuSeconds: number;
  /** The CPU time of the main thread alone; NaN where the system does not tell. */
  mainSeconds: number;
}

/** Runs the selfsim command, its words split at spaces, with its standard output discarded, kept, or sent to a stream. */
export async function runSelfsim(line: string, keep: boolean | Writable = false): Promise<SelfsimRun> {
  const usage = scratchFile('usage.json');
  rmSync(usage, { force: true });
  process.env.SELFSIM_BENCH_USAGE = usage;
  const args = ['--require', builtFile('bench/usage-probe.cjs'), COMMAND, ...line.split(' ')];
  const result = await run(process.execPath, args, typeof keep === 'object' ? keep : !keep);
  if (!existsSync(usage)) throw new Error(`selfsim ${line} did not report its use of the machine`);
  const { peakMegabytes, cpuSeconds, mainSeconds } = JSON.parse(readFileSync(usage, 'utf8'));
  return { ...result, peakMegabytes, cpuSeconds, mainSeconds: mainSeconds ?? NaN };
}

/** Runs each job `repeats` times, taking turns, so that a change in the machine's speed falls on all alike. */
export async function inTurn<Result>(repeats: number, jobs: (() => Promise<Result>)[]): Promise<Result[][]> {
  const results = jobs.map((): Result[] => []);
  for (let round = 0; round < repeats; round++) {
    for (const [index, job] of jobs.entries()) results[index].push(await job());
  }
  return results;
}

export function median<Item>(items: Item[], valueOf: (item: Item) => number): number {
  return quantile(Float64Array.from(items, valueOf).sort(), 0.5);
}
