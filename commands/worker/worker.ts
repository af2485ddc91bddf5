// `selfsim worker`: the kinds of job that a machine takes from Redis, and the threads that run them.
import { setMaxListeners } from 'node:events';
import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { connect } from '../../coordinator/redis/connection.js';
import { type JobHandler, serveJobs } from '../../coordinator/redis/worker.js';
import { PART_JOB, partHandler } from '../../coordinator/run/split/job.js';
import { untilAborted } from '../../src/base/abort.js';
import { invalidOption } from '../../src/base/errors.js';
import { openLog } from '../../src/base/log.js';
import { sentence } from '../../src/base/notes.js';
import { runSchema } from '../../src/base/options/call-options.js';
import { text } from '../../src/base/options/fields.js';
import { JOB_NAME, type Outcome, parseJob, createTracesFolder } from '../sweep/job.js';
import { openThreads, type Threads } from '../threads.js';

export const workerSchema = v.strictObject({
  redis: text('the Redis of the sweep or the split trace, such as redis://host:6379', 'url'),
  traces: v.optional(text('the folder for kept traces; without it, a run that keeps its trace is refused', 'folder')),
  ...runSchema.entries,
});

/** Takes jobs until `signal` is aborted. `say` receives a line for the operator whenever something changes. */
export async function runWorker(
  settings: v.InferOutput<typeof workerSchema>,
  signal: AbortSignal,
  say: (line: string) => void,
): Promise<void> {
  const { redis, workers = availableWorkers(), traces } = settings;
  const log = await openLog(settings.logLevel);
  setMaxListeners(0, signal);

  /** Holds the pool for one job only, so that the pool of an idle worker retires and frees its memory. */
  async function withThreads<Result>(use: (calls: Threads) => Promise<Result>): Promise<Result> {
    const calls = await openThreads(workers, log);
    return untilAborted(use(calls), signal).finally(() => calls.close());
  }

  async function sweepRun(data: unknown): Promise<Outcome> {
    const job = parseJob(data);
    if (job.keep && traces === undefined) throw invalidOption('it has no folder for the trace: give it --traces');
    const outcome = await withThreads((calls) => calls.run('runSweepJob', { job, traces }));
    log.debug({ seed: job.seed, ...outcome }, 'run');
    return outcome;
  }

  const connection = await connect(redis, signal);
  try {
    await createTracesFolder(traces);
    for (const note of connection.notes) say(`warning: ${sentence(note)}`);
    const handlers = new Map<string, JobHandler>([
      [JOB_NAME, sweepRun],
      [PART_JOB, partHandler(connection, (task) => withThreads((calls) => calls.run('makePart', task)), signal, log)],
    ]);
    await serveJobs(connection, { handlers, concurrency: workers, signal, log, say });
  } finally {
    connection.client.disconnect();
  }
}
