import { meansTable } from './means.js';
import { type Column, describeSettings, MODEL_COLUMN, type Setting, type SweepResult, settingText } from './results.js';
import { figure } from '../../src/base/text.js';
import { facts, grid, plot, renderPage, section, table } from '../../src/report/page.js';
import { sweepCharts } from './charts.js';

/** More than these would make a page too slow to draw, and to read. */
const MAX_CHARTS = 48;
const MAX_TABLE_ROWS = 2000;

type Settings = Record<string, Setting>;

interface SweepFacts {
  /** The name of the spec's file. */
  name: string;
  columns: readonly Column[];
  replications: number;
  /** The settings that all runs share. */
  fixed: Settings;
  /** In a sweep of several models, the other fixed settings of each, by its name. */
  models: [name: string, fixed: Settings][];
}

export function sweepReport({ rows, means, warnings }: SweepResult, about: SweepFacts): string {
  const { name, columns, replications, fixed, models } = about;
  const charts = sweepCharts(means, columns);
  const cells = meansTable(means.slice(0, MAX_TABLE_ROWS), replications);
  const firstOf = (shown: number, all: number): string =>
    all > shown ? ` These are the first ${figure(shown)} of ${figure(all)}.` : '';
  const fixedTexts = Object.fromEntries(Object.entries(fixed).map(([option, value]) => [option, settingText(value)]));
  const modelRows = models.map(([model, settings]) => [model, describeSettings(settings)]);
  return renderPage({
    title: name,
    subtitle: 'A sweep',
    warnings,
    body: [
      facts({ ...fixedTexts, replications: figure(replications), runs: figure(rows.length) }),
      ...(models.length > 0
        ? [
            section(
              'Models',
              'The fixed options in which they differ.',
              table([[MODEL_COLUMN, 'options'], ...modelRows]),
            ),
          ]
        : []),
      section(
        'Plots',
        `Means over the replications, with their 95% confidence intervals.${firstOf(MAX_CHARTS, charts.length)}`,
        grid(charts.slice(0, MAX_CHARTS).map(plot)),
      ),
      section(
        'Means',
        `Each mean ± half of its 95% confidence interval.${firstOf(MAX_TABLE_ROWS, means.length)}`,
        table(cells.map((row) => row.map((cell) => cell.replace(' ± ', '\u00a0±\u00a0')))),
      ),
    ],
  });
}
