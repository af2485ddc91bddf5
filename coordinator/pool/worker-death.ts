import { messageOf, SelfsimError } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';

/** After this many deaths on one task, the task is taken to be the cause. */
const ATTEMPTS = 5;

/** Call it when a task has lost its worker for the `deaths`th time. It throws unless the task should run again. */
export function noteDeath(deaths: number, cause: unknown, log: Log): void {
  if (deaths >= ATTEMPTS) {
    throw new SelfsimError('WORKER_FAILED', `${ATTEMPTS} workers died on one task: ${messageOf(cause)}`, { cause });
  }
  log.warn({ attempt: deaths, reason: messageOf(cause) }, 'a worker died; its task runs again');
}
