import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { refuseOtherKind, refuseSameFile } from '../../src/io/overwrite.js';
import { outputFailed } from '../../src/io/output/output.js';
import { invalidOption } from '../../src/base/errors.js';

/** Refuses, before long work on `file`, a path that has no folder, is one, or would replace a file that it must not. */
export async function checkPaths(
  file: string,
  { output, report }: { output?: string; report?: string },
): Promise<void> {
  if (report === STANDARD_OUTPUT || report === '')
    throw invalidOption('`report` must name a file, such as report.html');
  if (output === '') throw invalidOption('`output` must name a file');
  refuseSameFile([file], { '`output`': output, '`report`': report });
  for (const path of [output, report]) {
    if (path === undefined || path === STANDARD_OUTPUT) continue;
    await stat(dirname(path)).catch((error) => Promise.reject(outputFailed(path, error)));
    if ((await stat(path).catch(() => undefined))?.isDirectory()) throw outputFailed(path, 'it is a folder');
  }
  await refuseOtherKind('`report`', report, 'a report');
}
