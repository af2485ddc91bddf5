// A sweep's results: the rows, the seeds and stamps that identify them, and their means.
import { createHash } from 'node:crypto';
import { moments } from '../../src/analysis/descriptive.js';
import { marginOfMean } from '../../src/base/numeric/student.js';
import { parseNumber } from '../../src/base/options/quantity.js';
import { figure } from '../../src/base/text.js';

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
  /** Student's 95% confidence interval of the mean. For a measure of `queue` or `dimension` it is taken on the logarithm, and so stays above 0. */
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

/** Where a formula would begin: at the start, or after a semicolon, at which some spreadsheets split even quoted text. */
const FORMULA_START = /(?<=^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Returns one line with no formula for a spreadsheet and no control character for a terminal. It is idempotent. */
export function inertText(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(FORMULA_START, "'");
}

// Run seeds and stamps are stored in results files, so their values must never change.

/** Returns one form for equal values: keys are sorted, and "0.2" and "20%" become 0.2. */
export function canonical(value: unknown): unknown {
  if (typeof value === 'string' || typeof value === 'bigint') {
    return Number.isFinite(parseNumber(value)) ? parseNumber(value) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, canonical);
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, canonical(item)]));
}

/** 64 bits of SHA-256, in hexadecimal. */
export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}

/** The letter keeps a spreadsheet from reading a seed as a number, and rounding it. */
export const RUN_SEED = /^s[0-9a-f]{16}$/;

/** A run's seed does not depend on its place in the grid, so a sweep can grow without changing a row. */
export function runSeeds(sweepSeed: string, parameters: object): (replication: number) => string {
  const point = digest(canonical(parameters));
  return (replication) => `s${digest([sweepSeed, point, replication])}`;
}

/**
 * The version of specs and of their results. In version 1 a queue is fed by a model's own link, and serves by size only
 * if it is asked to.
 */
export const SWEEP_VERSION = 2;
export const STAMP = /^v([1-9]\d*)-([0-9a-f]{8})$/;

/** Ends every row: the format's version, and a digest of what the values depend on besides the seed. */
export function stampOf(version: number, method: object): string {
  return `v${version}-${digest(canonical(method)).slice(0, 8)}`;
}

/** These measures are never negative, and their runs are skewed: a few lose much, and most little. */
function isSkewed(name: string): boolean {
  return /^(queue|dimension)\./.test(name);
}

export function isLoss(name: string): boolean {
  return /^\w+\.(dropRate|byteLossRate)/.test(name);
}

function meanOf(name: string, values: number[]): Mean {
  const n = values.length;
  if (n < 2) return { n, mean: values[0] ?? null, sd: null, ci: null };
  const { mean, sd } = moments(values);
  const margin = marginOfMean({ n, sd });
  if (!isSkewed(name) || mean === 0) return { n, mean, sd, ci: [mean - margin, mean + margin] };
  // The delta method: the logarithm of the mean has the margin of the mean, divided by the mean.
  const factor = Math.exp(margin / mean);
  return { n, mean, sd, ci: [mean / factor, Math.min(mean * factor, isLoss(name) ? 1 : Infinity)] };
}

/** `rows` are in order, `replications` to each combination of options. */
export function meansOf(rows: readonly SweepRow[], replications: number): SweepResult['means'] {
  return Array.from({ length: rows.length / replications }, (_, point) => {
    const runs = rows.slice(point * replications, (point + 1) * replications);
    const { options, values } = runs[0];
    const means = Object.keys(values).map((name) => [
      name,
      meanOf(
        name,
        runs.flatMap((run) => run.values[name] ?? []),
      ),
    ]);
    return { options, values: Object.fromEntries(means), noted: runs.filter(({ note }) => note).length };
  });
}

/** The two sides of an interval differ by this share of its width before they are written apart. */
const LOPSIDED = 0.05;

/** `figure` writes every digit of a large number, such as a link's rate. */
function rounded(value: number, digits: number): string {
  return figure(Math.abs(value) >= 1e6 ? Number(value.toPrecision(digits)) : value, digits);
}

/** "0.8012 ± 0.0041", or "0.002 (0.0011 to 0.0036)" if the interval is lopsided, and the number of runs if some have no value. */
export function describeMean({ n, mean, ci }: Mean, replications: number): string {
  if (mean === null) return 'none';
  const [low, high] = ci ?? [mean, mean];
  const isLopsided = Math.abs(high + low - 2 * mean) > LOPSIDED * (high - low);
  const interval = isLopsided ? ` (${rounded(low, 3)} to ${rounded(high, 3)})` : ` ± ${rounded((high - low) / 2, 2)}`;
  return `${rounded(mean, 4)}${high > low ? interval : ''}${n < replications ? ` (n = ${n})` : ''}`;
}

/** The means as text. The first row holds the headings: the varied options, the measured columns, and any notes. */
export function meansTable(means: SweepResult['means'], replications: number): string[][] {
  const hasNotes = means.some(({ noted }) => noted > 0);
  const rows = means.map(({ options, values, noted }) => [
    ...Object.values(options).map((value) => (typeof value === 'string' ? inertText(value) : settingText(value))),
    ...Object.values(values).map((mean) => describeMean(mean, replications)),
    ...(hasNotes ? [`${noted} of ${replications}`] : []),
  ]);
  return [
    [...Object.keys(means[0].options), ...Object.keys(means[0].values), ...(hasNotes ? ['runs with a note'] : [])],
    ...rows,
  ];
}
