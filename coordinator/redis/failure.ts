// Why a job failed: as a worker stores it in Redis, and as the client reports it.
import { createRequire } from 'node:module';
import { hostname } from 'node:os';

/** A job that has lost more workers than this is taken to be what kills them. */
export const MAX_LOST_WORKERS = 8;

const BULLMQ_STALLED = 'job stalled more than allowable limit';
/** A worker of selfsim 1.0.0 does not name its release. */
const V1_REFUSAL = /^the worker on \S+ refused it/;

export function refusal(problem: string): Error {
  const { version } = createRequire(import.meta.url)('selfsim/package.json') as { version: string };
  return new Error(`the worker on ${hostname()} (selfsim ${version}) refused it: ${problem}`);
}

/** Returns one line with no control characters, because the stored reason comes from another machine. */
export function explainFailure(stored?: string): string {
  if (!stored) return 'the worker returned a result of another form: install one release on all machines';
  if (stored === BULLMQ_STALLED) {
    const causes = 'it may need more memory than they have, or they run selfsim 1.0.0 and were stopped';
    return `${MAX_LOST_WORKERS + 1} workers were lost while running it: ${causes}`;
  }
  const reason = stored.replace(/[\s\p{Cc}]+/gu, ' ');
  return V1_REFUSAL.test(reason) ? `${reason} (that worker runs selfsim 1.0.0, and may need an upgrade)` : reason;
}
