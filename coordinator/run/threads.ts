// The functions that a run calls on threads, beside its slices. This module is also those threads' entry.
import type { Log } from '../../src/base/log.js';
import { digestOfFile } from '../../src/io/split/digest.js';
import { answerCalls } from '../../workers/calls.js';
import type { ThreadCalls } from '../pool/thread-calls.js';

const CALLS = {
  makePaths: async () => (await import('./paths/batch.js')).makeBatch,
  digestIfReadable: async () => (path: string) => digestOfFile(path).catch(() => undefined),
};

export default answerCalls(CALLS);

export type Threads = ThreadCalls<typeof CALLS>;

/** Always `close` the result. */
export async function openThreads(pool: 'shared' | 'apart', workers: number, log: Log): Promise<Threads> {
  const { Pool } = await import('../pool/pool.js');
  const { ThreadCalls } = await import('../pool/thread-calls.js');
  return new ThreadCalls(
    'coordinator/run/threads.js',
    pool === 'shared' ? Pool.acquire(workers) : Pool.apart(workers),
    log,
  );
}
