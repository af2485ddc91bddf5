/** The value of a varied option. A list or an object is its JSON, and null leaves the option out. */
export type Setting = string | number | boolean | null;

/** A column of measured values. */
export interface Column {
  /** Its heading: the measure, and for a queue `@` and the server. */
  name: string;
  /** Such as `hurst.whittle` or `queue.dropRate`. */
  measure: string;
  /** What tells this queue from the others. */
  server?: Record<string, Setting>;
}

export interface SweepRow {
  /** The varied options. */
  options: Record<string, Setting>;
  /** Counted from 1. */
  replication: number;
  seed: string;
  /** By column name. Null where this run has no such value, and then `note` says why. */
  values: Record<string, number | null>;
  /** Also counts the rows that were altered on the way, such as negative counts that gave no packets. */
  note: string;
}

export interface Mean {
  /** The runs that have a value. */
  n: number;
  mean: number | null;
  /** Of one run's value. It and the interval need two runs. */
  sd: number | null;
  /** Student's 95% confidence interval of the mean. */
  ci: [low: number, high: number] | null;
}

export interface SweepResult {
  /** The first varied option changes slowest, and the replication fastest. */
  rows: SweepRow[];
  /** For each combination of the varied options, by column name. */
  means: { options: Record<string, Setting>; values: Record<string, Mean> }[];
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
