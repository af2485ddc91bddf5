// Why a job failed: as a worker stores it in Redis, and as the client reports it.
import { createRequire } from 'node:module';
import { hostname } from 'node:os';

/** A job that has lost more workers than this is taken to be what kills them. */
export const MAX_LOST_WORKERS = 8;

const BULLMQ_STALLED = 'job stalled more than allowable limit';

export function refusal(problem: string): Error {
  const { version } = createRequire(import.meta.url)('selfsim/package.json') as { version: string };
  return new Error(`the worker on ${hostname()} (selfsim ${version}) refused it: ${problem}`);
}

/** Returns one line with no control characters, because the stored reason comes from another machine. */
export function explainFailure(stored?: string): string {
  if (!stored) return 'the worker returned a result of another form: install one release on all machines';
  if (stored === BULLMQ_STALLED)
    return `${MAX_LOST_WORKERS + 1} workers were lost while running it: it may need more memory than they have`;
  return stored.replace(/[\s\p{Cc}]+/gu, ' ');
}
