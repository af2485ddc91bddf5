import type { ByteSink } from '../../src/base/bytes.js';
import { messageOf, SelfsimError } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import type { TaskName, Tasks } from '../../workers/messages.js';
import type { BufferPool } from '../buffer-pool.js';

export interface Timed<Result> {
  result: Result;
  seconds: number;
}

/**
 * How many full queues of earlier tasks a task may pass. The later stages free memory, so they go first. Their lead is
 * bounded, so that no job can keep another from running.
 */
export const HEAD_STARTS: Record<TaskName, number> = {
  prepare: 0,
  generate: 0,
  merge: 0,
  fixup: 1,
  encode: 2,
  encodeGroup: 2,
  compress: 2,
  write: 3,
};

/** Runs the tasks of one job, on the calling thread or on the pool. */
export interface Executor {
  readonly workers: number;
  readonly buffers: BufferPool;
  /** Fills `outputs`, which are empty. Rejects once the executor is closed. */
  run<Name extends TaskName>(
    name: Name,
    request: Tasks[Name]['request'],
    inputs: ByteSink[],
    outputs: ByteSink[],
  ): Promise<Timed<Tasks[Name]['result']>>;
  /** Resolves when no task is running any more, so that the job's buffers may be reused. */
  close(): Promise<void>;
}

/** After this many deaths on one task, the task is taken to be the cause. */
const ATTEMPTS = 5;

/** Call it when a task has lost its worker for the `deaths`th time. It throws unless the task should run again. */
export function noteDeath(deaths: number, cause: unknown, log: Log): void {
  if (deaths >= ATTEMPTS) {
    throw new SelfsimError('WORKER_FAILED', `${ATTEMPTS} workers died on one task: ${messageOf(cause)}`, { cause });
  }
  log.warn({ attempt: deaths, reason: messageOf(cause) }, 'a worker died; its task runs again');
}
