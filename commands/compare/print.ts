// What `compare` and `fit --report` share.
import type { Compared } from './entry.js';
import type { CompareOptions } from './options.js';
import { type PicturedComparison, runComparison } from './run-comparison.js';
import { writeWholeFile } from '../../src/io/output/file.js';
import type { CompareExtras } from './page.js';
import { withFlags } from '../cli/flags.js';
import { progressBar } from '../cli/progress.js';

export async function compareWithProgress(
  real: Compared,
  others: Compared[],
  options: CompareOptions,
): Promise<PicturedComparison> {
  const bar = await progressBar();
  return runComparison(real, others, {
    ...options,
    onProgress: ({ name, done, seeds }) => bar?.update(done / seeds, `${name}: ${done} of ${seeds} seeds`),
  }).finally(() => bar?.stop());
}

export async function writeCompareReport(
  path: string,
  { comparison, bins }: PicturedComparison,
  extras?: CompareExtras,
): Promise<void> {
  const { compareReport } = await import('./page.js');
  await writeWholeFile(path, compareReport(comparison, bins, withFlags, extras));
}
