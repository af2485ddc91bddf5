// Where a twin will not be like its trace.
import { findCycle } from '../../analysis/cycle.js';
import { moments, blockMeans, type Moments, STRONG_SKEW } from '../../analysis/descriptive.js';
import { describeChange, type Drift, findDrift } from '../../analysis/drift.js';
import { Series } from '../../analysis/hurst/series.js';
import { withoutCycle } from '../../analysis/period.js';
import { type Note, note } from '../../base/notes.js';
import { fitLine } from '../../base/numeric/regression.js';
import { figure } from '../../base/text.js';
import type { Twin } from '../../models/twin/options.js';
import { meanSize, type SizeMix, totalShare } from '../../trace/size-mix.js';
import { isCalendar } from './cycle.js';
import type { FitSettings } from './settings.js';
import type { Counts } from './twin-file.js';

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

function* driftNotes(series: Series, interval?: number): Generator<Note> {
  const place = (bin: number): string =>
    interval === undefined ? `bin ${figure(bin)}` : `${figure(bin * interval, 3)} s`;
  const drift = findDrift(series) ?? findPlainDrift(series);
  const hump = !drift && findHump(series);
  if (drift) {
    const where = drift.kind === 'trend' ? 'from start to end' : `near bin ${figure(drift.at)}`;
    const says = `the mean ${describeChange(drift)} ${where}, a ${drift.kind}, and a twin is stationary`;
    yield note('drift', says, { remedy: 'fit a steadier stretch, with `from` and `to`' });
  } else if (hump) {
    const found = `the trace has a single ${hump.height > 0 ? 'hump' : 'dip'}, from ${place(hump.from)} to ${place(hump.to)}`;
    const remedy = 'if it is part of a cycle, fit two periods or more';
    yield note('hump', `${found}, and a twin has such swings at random times`, { remedy });
  }
}

/** The slow changes of the `loads` that the twin does not keep, and a cycle that it keeps on a guess. */
export function* stationarityNotes(loads: Float64Array, twin: Twin, settings: FitSettings): Generator<Note> {
  const { interval, frames } = twin;
  const kept = twin.load.cycle?.period;
  if (twin.load.cycle?.starts) {
    const says = "a stationary twin was unlike the trace, so this one repeats the trace's slow rises and falls";
    return yield note('profile-kept', says, { remedy: '`period` none leaves them out' });
  }
  const seconds = kept && interval && (kept * interval) / (frames?.rate ?? 1);
  if (kept && settings.period === 'auto' && !(seconds && isCalendar(seconds))) {
    const length = `${figure(kept, 3)} ${frames ? 'frames' : 'bins'}${seconds ? ` (${figure(seconds, 3)} s)` : ''}`;
    const remedy = '`period` none leaves it out';
    yield note('cycle-kept', `the trace has a cycle of about ${length}, which the twin keeps`, { remedy });
  }
  const series = new Series(loads);
  if (series.variance === 0) return;
  const lost = settings.period === 'none' ? findCycle(series, interval)?.period : undefined;
  const period = lost ?? (frames ? undefined : kept);
  const rest = period ? new Series(withoutCycle(loads, period)) : series;
  if (rest.variance > 0) yield* driftNotes(rest, interval);
  if (!lost) return;
  const says = `the trace has a cycle of about ${figure(lost, 3)} bins, which this twin does not keep`;
  yield note('cycle-lost', says, { remedy: '`period` auto keeps it' });
}

export function* fewBinsNotes(bins: number): Generator<Note> {
  const remedy = 'take a narrower `bin` or a longer trace';
  if (bins < FEW_BINS) yield note('few-bins', `${bins} bins show little of the rare busy ones`, { remedy });
}

/** Where the method `counts` falls short. */
export function* countsNotes({ values, summary, estimate }: Counts, { correlation, load }: Twin): Generator<Note> {
  const { n, min, skewness } = summary;
  // These are the statistics of the counts with their cycle in them, which say little of the rest.
  if (load.cycle) return yield* fewBinsNotes(n);
  const isUnlikeFgn =
    estimate && (estimate.skipped !== undefined || estimate.atBound || estimate.misfit > CLEAR_MISFIT);
  if (correlation !== 'ack' && isUnlikeFgn) {
    yield note('unlike-fgn', "fGn does not describe this trace's spectrum", { remedy: '`correlation` ack follows it' });
  }
  yield* fewBinsNotes(n);
  const empty = min === 0 ? values.filter((value) => value === 0).length / n : 0;
  if (empty > MOSTLY) {
    yield note('empty-bins', `${figure(100 * empty, 3)}% of the bins are empty`, {
      remedy: 'a wider `bin` fits better',
    });
  } else if (Math.abs(skewness) > STRONG_SKEW) {
    const says = `the counts are very skewed (${figure(skewness, 3)}), so the twin's busy bins may not cluster as the trace's do`;
    yield note('skewed-counts', says, { remedy: 'a wider `bin` helps' });
  }
}

/** The method `counts` draws sizes independently of each other and of the count, which the `bytes` of the bins may belie. */
export function* sizesNotes({ mean, sd }: Moments, sizes: SizeMix, bytes: Float64Array): Generator<Note> {
  const size = meanSize(sizes);
  const variance = sizes.reduce((sum, [each, share]) => sum + share * (each - size) ** 2, 0) / totalShare(sizes);
  const factor = Math.sqrt(mean * variance + (sd * size) ** 2) / (moments(bytes).sd || NaN);
  if (!(Math.max(factor, 1 / factor) > BYTES_FACTOR)) return;
  const says = `the twin draws each size by itself, so its bytes in a bin vary ${figure(factor, 2)} times as much as the trace's`;
  const remedy = 'trust its packet counts, and not its load in bytes, which `method` classes keeps';
  yield note('independent-sizes', says, { remedy });
}
