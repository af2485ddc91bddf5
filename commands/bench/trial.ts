// One run of a benchmark. Each has a process of its own, so that it starts its own workers and has its own peak memory.
import { fork } from 'node:child_process';
import { createHash, type Hash } from 'node:crypto';
import { devNull } from 'node:os';
import type { Summary } from '../../coordinator/run/summary.js';
import { createTrace } from '../../coordinator/run/trace.js';
import { builtFile } from '../../src/base/built-file.js';
import { aborted, errorOf, type Failure, SelfsimError } from '../../src/base/errors.js';
import type { FormatName } from '../../src/formats/choose.js';

export interface Trial {
  model: object;
  options: object;
  /** Without a format the run is not timed: it hashes the trace. */
  format?: FormatName;
}

export interface TrialResult {
  summary: Summary;
  megabytes: number;
  digest?: string;
}

/** Each column is hashed by itself, so that the digest does not depend on the slices. */
async function digestOf(slices: AsyncIterable<object>): Promise<string> {
  const hashes = new Map<string, Hash>();
  for await (const slice of slices) {
    for (const [name, column] of Object.entries(slice)) {
      if (ArrayBuffer.isView(column))
        hashes.set(name, (hashes.get(name) ?? createHash('sha256')).update(column as Uint8Array));
    }
  }
  return [...hashes.values()].reduce((all, hash) => all.update(hash.digest()), createHash('sha256')).digest('hex');
}

export async function runTrialHere({ model, options, format }: Trial): Promise<TrialResult> {
  const trace = createTrace(model, options, false);
  const digest = format ? void (await trace.toFile(devNull, { format })) : await digestOf(trace);
  return { summary: trace.summary as Summary, megabytes: process.resourceUsage().maxRSS / 1024, digest };
}

export function runTrial(trial: Trial, signal?: AbortSignal): Promise<TrialResult> {
  return new Promise((resolve, reject) => {
    let reply: TrialResult | Failure | undefined;
    // The flags of the user's own process, such as --eval, are not for this one.
    const child = fork(builtFile('commands/bench/trial-entry.js'), {
      execArgv: [],
      signal,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    child.on('message', (message) => (reply = message as typeof reply));
    child.on('error', (error) => reject(signal?.aborted ? aborted(signal) : error));
    // Waiting for the exit keeps one run from overlapping the next.
    child.on('close', (status, cause) => {
      const ending = `a run of the benchmark ended with ${cause ?? `status ${status}`}`;
      if (!reply) reject(signal?.aborted ? aborted(signal) : new SelfsimError('WORKER_FAILED', ending));
      else if ('failure' in reply) reject(errorOf(reply));
      else resolve(reply);
    });
    child.send(trial);
  });
}
