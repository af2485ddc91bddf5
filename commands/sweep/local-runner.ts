import { openThreads } from '../threads.js';
import { mkdir } from 'node:fs/promises';
import { outputFailed } from '../../src/io/output/output.js';
import type { Log } from '../../src/base/log.js';
import type { Runner } from './runner.js';

export async function createTracesFolder(traces?: string): Promise<void> {
  if (traces === undefined) return;
  await mkdir(traces, { recursive: true }).catch((error) => Promise.reject(outputFailed(traces, error)));
}

export async function openLocalRunner(workers: number, traces: string | undefined, log: Log): Promise<Runner> {
  await createTracesFolder(traces);
  const calls = await openThreads(workers, log);
  return {
    capacity: 2 * workers,
    warnings: [],
    run: (job) => calls.run('runSweepJob', { job, traces }),
    close: () => calls.close(),
  };
}
