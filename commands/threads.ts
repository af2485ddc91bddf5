// The functions that commands run on the pool's threads. This module is also those threads' entry.
import type { ThreadCalls } from '../coordinator/pool/thread-calls.js';
import type { Log } from '../src/base/log.js';
import { answerCalls } from '../workers/calls.js';

const CALLS = {
  measureSeeds: async () => (await import('./compare/measure-seeds.js')).measureSeeds,
  replicate: async () => (await import('./dimension/replication.js')).replicate,
  runTrials: async () => (await import('../src/twin/fit/trials.js')).runTrials,
  runSweepJob: async () => (await import('./sweep/run-job.js')).runJob,
  makePart: async () => (await import('../coordinator/run/split/run-job.js')).makePart,
};

export default answerCalls(CALLS);

export type Threads = ThreadCalls<typeof CALLS>;

/** Always `close` the result. */
export async function openThreads(workers: number, log: Log): Promise<Threads> {
  const { Pool } = await import('../coordinator/pool/pool.js');
  const { ThreadCalls } = await import('../coordinator/pool/thread-calls.js');
  return new ThreadCalls('commands/threads.js', Pool.acquire(workers), log);
}
