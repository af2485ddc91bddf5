// Why a job failed: as a worker stores it in Redis, and as the client reports it.
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { invalidOption } from '../../src/base/errors.js';
import { quote } from '../../src/base/text.js';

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

/** Refuses a job from a release with another form of job, or with other traces. `sender` is such as "the sweep". */
export function checkJobVersions(data: unknown, own: { version: number; streamVersion: number }, sender: string): void {
  for (const [name, version] of Object.entries(own)) {
    const given = (data as Record<string, unknown> | null)?.[name];
    if (given === version) continue;
    const what = name === 'version' ? 'job format' : 'stream version';
    const problem = `it has ${what} ${version} and ${sender} has ${quote(given)}`;
    throw invalidOption(`${problem}: install one release on all machines`);
  }
}
