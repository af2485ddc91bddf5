// A sweep's means as a tidy table: one row for each point, measure, and server or target.
import { csvLine } from './results-file.js';
import { type Column, type Mean, type Setting, type SweepResult } from './results.js';

const LAST_HEADINGS = ['measure', 'runs', 'mean', 'sd', 'low', 'high'];

export interface TidyMean extends Mean {
  measure: string;
  /** The varied options, and then the settings of the server or the target, such as `queue.buffer`. */
  at: Record<string, Setting>;
  /** The runs at this point that have a note. */
  noted: number;
}

export function tidyMeans(means: SweepResult['means'], columns: readonly Column[]): TidyMean[] {
  return means.flatMap(({ options, values, noted }) =>
    columns.map(({ name, measure, settings = {} }) => {
      const [group] = measure.split('.');
      const own = Object.entries(settings).map(([key, value]) => [`${group}.${key}`, value]);
      return { measure, noted, at: { ...options, ...Object.fromEntries(own) }, ...values[name] };
    }),
  );
}

/** A setting that does not apply, an unbounded one and a missing value are empty cells. */
export function tidyCsv(rows: readonly TidyMean[]): string {
  const names = [...new Set(rows.flatMap(({ at }) => Object.keys(at)))];
  // A model may have options called mean and sd.
  const headings = [...names.map((name) => (LAST_HEADINGS.includes(name) ? `model.${name}` : name)), ...LAST_HEADINGS];
  const lines = rows.map(({ at, measure, n, mean, sd, ci }) => [
    ...names.map((name) => at[name]),
    measure,
    n,
    mean,
    sd,
    ci?.[0],
    ci?.[1],
  ]);
  return [headings, ...lines]
    .map((line) => csvLine(line.map((cell) => (typeof cell === 'boolean' ? String(cell) : (cell ?? null)))))
    .join('');
}
