// The functions that commands run on the pool's threads. This module is also those threads' entry.
import type { ThreadCalls } from '../coordinator/pool/thread-calls.js';
import { availableWorkers } from '../coordinator/pool/worker-count.js';
import { untilAborted } from '../src/base/abort.js';
import { openLog, type Log } from '../src/base/log.js';
import { answerCalls } from '../workers/calls.js';

const CALLS = {
  measureSeeds: async () => (await import('./compare/model.js')).measureSeeds,
  replicate: async () => (await import('./dimension/measure.js')).replicate,
  replicateServers: async () => (await import('./dimension/measure.js')).replicateServers,
  runTrials: async () => (await import('../src/twin/fit/score.js')).runTrials,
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

type Called<Name extends keyof typeof CALLS> = Awaited<ReturnType<(typeof CALLS)[Name]>>;

/** Calls a function once for each task, on up to `workers` threads. The results are in the order of the tasks. */
export async function callEach<Name extends keyof typeof CALLS, Result = Awaited<ReturnType<Called<Name>>>>(
  name: Name,
  tasks: Parameters<Called<Name>>[0][],
  {
    workers = availableWorkers(),
    logLevel,
    signal,
  }: { workers?: number; logLevel: Parameters<typeof openLog>[0]; signal?: AbortSignal },
  onDone: (result: Result) => void,
): Promise<Result[]> {
  const results: Result[] = [];
  if (tasks.length === 0) return results;
  const length = Math.min(workers, tasks.length);
  const threads = await openThreads(length, await openLog(logLevel));
  const waiting = tasks.entries();
  async function takeTasks(): Promise<void> {
    for (const [index, task] of waiting) onDone((results[index] = (await threads.run(name, task)) as Result));
  }
  await untilAborted(Promise.all(Array.from({ length }, takeTasks)), signal).finally(() => threads.close());
  return results;
}
