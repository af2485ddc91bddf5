// A comparison in the terminal, and its page, which `fit --report` writes too.
import { writeWholeFile } from '../../src/io/output/file.js';
import type { Comparison } from '../../src/twin/scorecard/result.js';
import { describeUse, legend, scorecard, verdictOn } from '../../src/twin/scorecard/scorecard.js';
import { withFlags } from '../cli/flags.js';
import { formatTable, withProgress } from '../cli/print.js';
import { type PicturedComparison, runComparison } from './compare.js';
import type { Compared } from './load.js';
import type { CompareExtras } from './page.js';
import type { CompareOptions } from './settings.js';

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
  result: PicturedComparison,
  extras?: CompareExtras,
): Promise<void> {
  const { compareReport } = await import('./page.js');
  await writeWholeFile(path, compareReport(result, extras));
}

export function describeComparison(comparison: Comparison): string {
  const { real, others } = comparison;
  const traces = [real, ...others];
  const rows = scorecard(comparison).flatMap((group) => [
    [group.title],
    ...group.rows.map(([label, ...cells]) => [`  ${label}`, ...cells]),
  ]);
  return [
    others.map((other) => `${withFlags(verdictOn(comparison, other).text)}\n`).join(''),
    formatTable(
      traces.map((trace) => [trace.name, describeUse(trace, comparison.words)]),
      2,
    ),
    formatTable([['', ...traces.map(({ name }) => name)], ...rows], 1 + traces.length),
    `${legend(comparison)}\n`,
  ].join('\n');
}
