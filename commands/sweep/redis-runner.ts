import * as v from 'valibot';
import type { Log } from '../../src/base/log.js';
import { JobClient, type WaitingFor } from '../../coordinator/redis/client.js';
import { connect } from '../../coordinator/redis/connection.js';
import { JOB_NAME, type Outcome, outcomeSchema } from './job.js';
import type { Runner } from './runner.js';
import type { Study } from './study.js';

/** The most runs in the queue at a time: enough for a large cluster, in little of Redis's memory. */
const MAX_JOBS = 4096;
const MIN_JOBS = 64;
const MAX_BYTES = 2 ** 26;

interface Hooks {
  onWait(waitingFor?: WaitingFor): void;
  log: Log;
  signal?: AbortSignal;
}

/** Sends each run to a `selfsim worker`. */
export async function openRedisRunner(url: string, study: Study, { onWait, log, signal }: Hooks): Promise<Runner> {
  const points = [...new Set(study.runs.map(({ point }) => point))];
  const largestJob = points.reduce((most, point) => Math.max(most, JSON.stringify(point).length), 0);
  const connection = await connect(url, signal);
  const client = new JobClient(connection, onWait, log);
  function parseResult(value: unknown): Outcome | undefined {
    const { success, output } = v.safeParse(outcomeSchema, value);
    return success && output.values.length === study.columns.length ? output : undefined;
  }
  return {
    capacity: Math.max(MIN_JOBS, Math.min(Math.floor(MAX_BYTES / largestJob), MAX_JOBS)),
    warnings: connection.warnings,
    run: (job) => client.run({ name: JOB_NAME, data: job, title: `the run with seed ${job.seed}`, parseResult }),
    close: () => client.close(),
  };
}
