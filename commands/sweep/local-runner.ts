import { mkdir } from 'node:fs/promises';
import { ThreadCalls } from '../../coordinator/pool/thread-calls.js';
import { outputFailed } from '../../src/io/output/output.js';
import type { Log } from '../../src/base/log.js';
import type { Job, Outcome } from './job.js';
import type { Task } from './run-job.js';
import type { Runner } from './runner.js';

export async function createTracesFolder(traces?: string): Promise<void> {
  if (traces === undefined) return;
  await mkdir(traces, { recursive: true }).catch((error) => Promise.reject(outputFailed(traces, error)));
}

/** Runs a job on one thread of the pool. A kept trace goes into the folder `traces`. */
export function runOnThread(calls: ThreadCalls, job: Job, traces?: string): Promise<Outcome> {
  return calls.run('commands/sweep/run-job.js', { job, traces } satisfies Task);
}

export async function openLocalRunner(workers: number, traces: string | undefined, log: Log): Promise<Runner> {
  await createTracesFolder(traces);
  const calls = new ThreadCalls(workers, log);
  return {
    capacity: 2 * workers,
    warnings: [],
    run: (job) => runOnThread(calls, job, traces),
    close: () => calls.close(),
  };
}
