import { WarningCounts } from '../../../src/base/warning-counts.js';
import { sumOf } from '../../../src/base/numeric/sum.js';
import type { Manifest, Part } from '../../../src/io/split/manifest.js';
import type { Summary } from '../summary.js';

export interface FolderSummary extends Pick<
  Summary,
  'model' | 'seed' | 'streamVersion' | 'options' | 'seconds' | 'kind' | 'start' | 'length' | 'unit'
> {
  /** The length of a part, in `unit`. */
  split: number;
  parts: number;
  /** Of those parts, how many this call made, and how many were there already. */
  made: number;
  resumed: number;
  /** In all the parts. A run of slots that is cut in two counts twice. */
  rows: number;
  bytes: number;
  /** The share of the time in which the link is busy. */
  load?: { achieved: number };
  /** Rows that had to be changed to fit the format are counted only in the parts that this call made. */
  warnings: string[];
}

/** What the making of one part tells. */
export interface Outcome {
  rows: number;
  load?: number;
  warnings: string[];
}

/** The note on a part's load says nothing of the whole. */
const ABOUT_LOAD = /^this trace's load is /;

/**
 * A load's last bits depend on the order in which its slices ended, and a manifest must not. They are dropped in binary
 * first, because a load is often a short decimal, which could lie exactly between two shorter ones.
 */
function rounded(load: number): number {
  return Number(Math.fround(load).toPrecision(7));
}

export function outcomeOf({ rows, load, warnings }: Summary): Outcome {
  return {
    rows,
    ...(load && { load: rounded(load.achieved) }),
    warnings: warnings.filter((text) => !ABOUT_LOAD.test(text)),
  };
}

/** The warnings of many parts. Each is given once, and those that count rows are added up. */
export class Warnings {
  private readonly plain = new Set<string>();
  private readonly counted = new WarningCounts();

  add(warnings: readonly string[]): void {
    for (const warning of warnings) {
      const [, count, what] = /^([\d,]+) (.*)$/s.exec(warning) ?? [];
      if (what) this.counted.add(what, Number(count.replaceAll(',', '')));
      else this.plain.add(warning);
    }
  }

  list(): string[] {
    return [...this.plain, ...this.counted.warnings()];
  }
}

export function summaryOf(
  manifest: Manifest,
  call: Pick<FolderSummary, 'made' | 'seconds' | 'warnings'>,
): FolderSummary {
  const { model, seed, streamVersion, options, trace, start, end, unit, split, parts } = manifest;
  const total = (of: (part: Part) => number): number => sumOf(Float64Array.from(parts, of));
  const achieved = total((part) => (part.load ?? NaN) * (part.end - part.start)) / (end - start);
  return {
    model: structuredClone(model) as Summary['model'],
    seed,
    streamVersion,
    options,
    seconds: call.seconds,
    kind: trace.kind,
    start,
    length: end - start,
    unit,
    split,
    parts: parts.length,
    made: call.made,
    resumed: parts.length - call.made,
    rows: total((part) => part.rows),
    bytes: total((part) => part.bytes),
    ...(achieved >= 0 && { load: { achieved } }),
    warnings: call.warnings,
  };
}
