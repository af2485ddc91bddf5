// For commands that read a whole trace, work on it without a pause, and then write a file.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { STANDARD_OUTPUT } from '../coordinator/output/file.js';
import { outputFailed } from '../coordinator/output/output.js';
import { invalidOption } from '../src/errors.js';

/** Refuses, before a long read of `file`, a `path` that has no folder, is one, or would replace that file. */
export async function checkOutputPath(option: string, path: string, file: string): Promise<void> {
  await stat(dirname(path)).catch((error) => Promise.reject(outputFailed(path, error)));
  const source = file === '-' ? '/dev/stdin' : file;
  const [output, input] = await Promise.all([path, source].map((name) => stat(name).catch(() => undefined)));
  if (output?.isDirectory()) throw outputFailed(path, 'it is a folder');
  if (output?.isFile() && output.dev === input?.dev && output.ino === input.ino) {
    throw invalidOption(`\`${option}\` must not be the file that is read`);
  }
}

export async function checkReportPath(report: string | undefined, file: string): Promise<void> {
  if (report === STANDARD_OUTPUT || report === '')
    throw invalidOption('`report` must name a file, such as report.html');
  if (report !== undefined) await checkOutputPath('report', report, file);
}

/** A listener could not run until the work was over. With none, Ctrl-C ends the process at once. */
export function interruptibly<Result>(work: () => Result): Result {
  const held = (['SIGHUP', 'SIGINT', 'SIGTERM'] as const).map((name) => ({ name, listeners: process.listeners(name) }));
  for (const { name } of held) process.removeAllListeners(name);
  try {
    return work();
  } finally {
    for (const { name, listeners } of held) listeners.forEach((listener) => process.once(name, listener));
  }
}
