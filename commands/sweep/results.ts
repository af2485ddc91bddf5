/** The value of a varied option. A list or an object is its JSON, and null leaves the option out. */
export type Setting = string | number | boolean | null;

/** Holds the name of each row's model, in a sweep of several. */
export const MODEL_COLUMN = 'model';

/** A column of measured values. */
export interface Column {
  /** Its heading: the measure, then `@` and its `settings` if it has any. */
  name: string;
  /** Such as `hurst.whittle` or `queue.dropRate`. */
  measure: string;
  /** The queue's server, or the search's target, which tells this column from the others of its measure. */
  settings?: Record<string, Setting>;
}

export interface SweepRow {
  /** The varied options, after the name of the `model` if there are several. An option that it lacks is null. */
  options: Record<string, Setting>;
  /** Counted from 1. */
  replication: number;
  seed: string;
  /** By column name. Null where this run has no such value, and then `note` says why. */
  values: Record<string, number | null>;
  /** Why a value is missing, and every note of the run's generation, analysis, queues and searches. */
  note: string;
}

export interface Mean {
  /** The runs that have a value. */
  n: number;
  mean: number | null;
  /** The standard deviation of the runs' values. Like the interval, it is null for fewer than two. */
  sd: number | null;
  /** Student's 95% confidence interval of the mean. */
  ci: [low: number, high: number] | null;
}

export interface SweepResult {
  /** The first varied option changes slowest, and the replication fastest. */
  rows: SweepRow[];
  /** For each combination of the varied options, by column name. `noted` counts its runs that have a note. */
  means: { options: Record<string, Setting>; values: Record<string, Mean>; noted: number }[];
  /** How many of the rows were in the output file already. */
  resumed: number;
  warnings: string[];
}

export function settingText(setting?: Setting): string {
  return String(setting ?? 'none');
}

/** "hurst=0.8 sources=50". */
export function describeSettings(options: Record<string, Setting>): string {
  return Object.entries(options)
    .map(([name, setting]) => `${name}=${settingText(setting)}`)
    .join(' ');
}
