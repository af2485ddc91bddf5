// What `compare` and `fit --report` share.
import type { Compared } from './entry.js';
import type { CompareOptions } from './options.js';
import { type PicturedComparison, runComparison } from './run-comparison.js';
import { writeWholeFile } from '../../src/io/output/file.js';
import type { CompareExtras } from './page.js';
import { withFlags } from '../cli/flags.js';
import { withProgress } from '../cli/print.js';

export async function compareWithProgress(
  real: Compared,
  others: Compared[],
  options: CompareOptions,
): Promise<PicturedComparison> {
  return withProgress((show) =>
    runComparison(real, others, {
      ...options,
      onProgress: ({ name, done, seeds }) => show(done / seeds, `${name}: ${done} of ${seeds} seeds`),
    }),
  );
}

export async function writeCompareReport(
  path: string,
  { comparison, bins }: PicturedComparison,
  extras?: CompareExtras,
): Promise<void> {
  const { compareReport } = await import('./page.js');
  await writeWholeFile(path, compareReport(comparison, bins, withFlags, extras));
}
