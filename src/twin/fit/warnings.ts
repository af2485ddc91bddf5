// Where a twin will not be like its trace.
import { findCycle } from '../../analysis/cycle.js';
import { blockMeans, type Moments, STRONG_SKEW } from '../../analysis/descriptive.js';
import { describeChange, type Drift, findDrift } from '../../analysis/drift.js';
import { Series } from '../../analysis/hurst/series.js';
import type { whittle } from '../../analysis/hurst/whittle.js';
import { withoutCycle } from '../../analysis/profile.js';
import { fitLine } from '../../base/numeric/regression.js';
import { figure } from '../../base/text.js';
import { meanSize, type SizeMix, totalShare } from '../../trace/size-mix.js';
import type { FitSettings } from './options.js';

const FEW_BINS = 512;
/** In standard errors of Beran's test. */
const CLEAR_MISFIT = 3;
const MOSTLY = 0.5;
/** By how much the twin's bytes in a bin may vary more or less than the trace's. */
const BYTES_FACTOR = 1.25;
/** A hump is one stretch of these blocks that explains so much of their variance, and so much of that of the bins. */
const HUMP = { blocks: 16, ofBlocks: 0.65, ofBins: 0.2 };
/** A trend or a shift is plain if it explains this much of the blocks' variance, and as much of the bins' as a hump. */
const PLAIN_DRIFT = 0.85;

export interface Evidence {
  series: Series;
  summary: Moments;
  /** Constant counts have none. */
  estimate?: ReturnType<typeof whittle>;
  correlation: FitSettings['correlation'];
  sizes?: SizeMix;
  bytesSd?: number;
}

/** The standard deviation of the bytes in a bin, if sizes are independent of each other and of the count. */
function independentBytesSd({ mean, sd }: Moments, sizes: SizeMix): number {
  const size = meanSize(sizes);
  const variance = sizes.reduce((sum, [each, share]) => sum + share * (each - size) ** 2, 0) / totalShare(sizes);
  return Math.sqrt(mean * variance + (sd * size) ** 2);
}

/** The bins of a single stretch that lies above the rest or below it, away from both ends. */
function findHump({ deviations, n, variance }: Series): { from: number; to: number; height: number } | undefined {
  const size = Math.floor(n / HUMP.blocks);
  const blocks = new Series(blockMeans(deviations, size));
  let best = { from: 0, to: 0, height: 0, explained: 0 };
  for (let from = 1; from < blocks.n - 2; from++) {
    for (let to = from + 2, sum = blocks.deviations[from]; to < blocks.n; to++) {
      sum += blocks.deviations[to - 1];
      const height = (sum * blocks.n) / ((to - from) * (blocks.n - to + from));
      const explained = (sum * height) / blocks.n;
      if (explained > best.explained) best = { from: from * size, to: to * size, height, explained };
    }
  }
  return best.explained > Math.max(HUMP.ofBlocks * blocks.variance, HUMP.ofBins * variance) ? best : undefined;
}

/**
 * A line or one step that is plain to see. `findDrift` gives up if the rest of the series is smooth, as it is once a
 * fixed cycle has been taken out of a load that grows.
 */
function findPlainDrift({ deviations, n, variance }: Series): Drift | undefined {
  const size = Math.floor(n / HUMP.blocks);
  const blocks = new Series(blockMeans(deviations, size));
  // The split 0 stands for the line.
  const fits = Array.from(blocks.deviations, (_, split) => {
    const shape = blocks.deviations.map((_, block) => (split === 0 ? block / blocks.n : Number(block >= split)));
    const { slope, spread } = fitLine(shape, blocks.deviations);
    return { split, change: slope, explained: (slope * slope * spread) / blocks.n };
  }).filter(({ split }) => split !== 1 && split !== blocks.n - 1);
  const { split, change, explained } = fits.reduce((best, fit) => (fit.explained > best.explained ? fit : best));
  if (!(explained > Math.max(PLAIN_DRIFT * blocks.variance, HUMP.ofBins * variance))) return undefined;
  return { kind: split === 0 ? 'trend' : 'shift', change, at: split * size };
}

/** What a twin would lose of a series that has no cycle, or whose cycle has been taken out. */
export function* driftWarnings(series: Series, interval?: number): Generator<string> {
  const place = (bin: number): string =>
    interval === undefined ? `bin ${figure(bin)}` : `${figure(bin * interval, 3)} s`;
  const drift = findDrift(series) ?? findPlainDrift(series);
  const hump = !drift && findHump(series);
  if (drift) {
    const where = drift.kind === 'trend' ? 'from start to end' : `near bin ${figure(drift.at)}`;
    yield `the mean ${describeChange(drift)} ${where}, a ${drift.kind}, and a twin is stationary: fit a steadier stretch, with \`from\` and \`to\``;
  } else if (hump) {
    const kind = hump.height > 0 ? 'hump' : 'dip';
    yield `the trace has a single ${kind}, from ${place(hump.from)} to ${place(hump.to)}, and a twin has such swings at random times: if it is part of a cycle, fit two periods or more`;
  }
}

/** The same for a twin that keeps no cycle. */
export function* stationarityWarnings(series: Series, interval?: number): Generator<string> {
  const cycle = findCycle(series, interval);
  if (!cycle) return yield* driftWarnings(series, interval);
  yield* driftWarnings(new Series(withoutCycle(series.deviations, cycle.period)), interval);
  yield `the trace has a cycle of about ${figure(cycle.period, 3)} bins, which this twin does not keep: \`period\` auto keeps it`;
}

export function* fewBinsWarning(bins: number): Generator<string> {
  if (bins < FEW_BINS)
    yield `${bins} bins show little of the rare busy ones: take a narrower \`bin\` or a longer trace`;
}

/** Where the method `counts` falls short. */
export function* countsWarnings({
  series,
  summary,
  estimate,
  correlation,
  sizes,
  bytesSd,
}: Evidence): Generator<string> {
  const { n, mean, min, skewness } = summary;
  if (
    correlation !== 'ack' &&
    estimate &&
    (estimate.skipped !== undefined || estimate.atBound || estimate.misfit > CLEAR_MISFIT)
  ) {
    yield "fGn does not describe this trace's spectrum: `correlation` ack follows it";
  }
  yield* fewBinsWarning(n);
  const empty = min === 0 ? series.deviations.reduce((sum, deviation) => sum + Number(deviation === -mean), 0) / n : 0;
  if (empty > MOSTLY) yield `${figure(100 * empty, 3)}% of the bins are empty: a wider \`bin\` fits better`;
  else if (Math.abs(skewness) > STRONG_SKEW) {
    yield `the counts are very skewed (${figure(skewness, 3)}), so the twin's busy bins may not cluster as the trace's do: a wider \`bin\` helps`;
  }
  const factor = sizes && bytesSd ? independentBytesSd(summary, sizes) / bytesSd : 1;
  if (Math.max(factor, 1 / factor) > BYTES_FACTOR) {
    yield `the twin draws each size by itself, so its bytes in a bin vary ${figure(factor, 2)} times as much as the trace's: trust its packet counts, and not its load in bytes, which \`method\` classes keeps`;
  }
}
