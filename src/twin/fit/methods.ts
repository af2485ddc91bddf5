// The twin of a recording by each method, in bins of a given width.
import type { Note } from '../../base/notes.js';
import type { Twin } from '../../models/twin/options.js';
import type { SplitTable } from '../../models/twin/split-tables.js';
import type { FragmentsTable, MarksTable, Method, ClassesTable } from '../../models/twin/tables.js';
import { sumGroups, binIndex } from '../../trace/bins.js';
import { pickPackets } from '../../trace/packet-rows.js';
import { meanSize, type SizeMix } from '../../trace/size-mix.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { addToClassBins, type ClassBins, emptyBins, runningSums, mapBins } from './class-bins.js';
import { choosePeriod } from './cycle.js';
import { decimals, digits } from './digits.js';
import { defaultLags, fitLoad } from './load.js';
import { fitMarks } from './marks.js';
import type { Recording } from './recording.js';
import { checkVaries, fitCounts } from './series.js';
import type { FitSettings } from './settings.js';
import { fitBands, fitShares } from './shares.js';
import { ONE_CLASS, type ClassFacts, classify, describeClasses, detailedMix } from './sizes.js';
import { packetsBefore, type Points, pooled, sampleSplits, type SplitSamples } from './split-samples.js';
import { fitSplits } from './splits.js';
import { describeCounts } from './twin-file.js';

/** At least this share of the gaps must be within half a period of the period. */
const MIN_REGULAR = 0.9;
/** An offset keeps this many parts of a bin. */
const OFFSET_STEPS = 1e10;
/** Marks are grouped from at most about this many rows. */
const MAX_MARK_ROWS = 2 ** 16;

interface FrameClock {
  /** In seconds. */
  period: number;
  /** How far a frame may be early or late, in periods. */
  jitter: number;
}

/** The clock that the arrivals keep, if they come at a constant rate, as the frames of a video do. */
function findFrameClock(time: Float64Array): FrameClock | undefined {
  const period = (time[time.length - 1] - time[0]) / (time.length - 1);
  let [regular, squares] = [0, 0];
  for (let at = 1; at < time.length; at++) {
    const deviation = (time[at] - time[at - 1]) / period - 1;
    if (!(Math.abs(deviation) <= 0.5)) continue;
    regular++;
    squares += deviation * deviation;
  }
  if (regular < MIN_REGULAR * (time.length - 1)) return undefined;
  // A gap is the difference of two triangular offsets, and so has a third of the square of their reach as its variance.
  return { period: digits(period, 9), jitter: decimals(Math.min(0.5, Math.sqrt((3 * squares) / regular)), 3) };
}

function markColumns({ marks = {} }: PacketsSlice, rows: number[]): MarksTable['columns'] {
  return Object.entries(marks).map(([name, column]) => {
    if (!Array.isArray(column))
      return { name, values: rows.map((row) => (Number.isFinite(column[row]) ? column[row] : null)) };
    const indices = new Map([...new Set(column)].map((label, index) => [label, index]));
    return { name, labels: [...indices.keys()], values: rows.map((row) => indices.get(column[row]) as number) };
  });
}

/** The trace's own bins in the order of their loads, for a twin that resamples. `loads` is in the order of time. */
function cutFragments(
  packets: PacketsSlice,
  interval: number,
  bins: number,
): { loads: Float64Array; fragments: Omit<FragmentsTable, 'meanSize'>; columns: MarksTable['columns'] } {
  const { time, size } = packets;
  const loads = new Float64Array(bins);
  const members = Array.from(loads, (): number[] => []);
  const offsets = time.map((each, row) => {
    const bin = binIndex(each, 0, interval);
    members[bin]?.push(row);
    // An empty packet still has to count, or a bin of them would pass for an idle one.
    if (bin < bins) loads[bin] += Math.max(1, size[row]);
    return Math.max(0, Math.min(OFFSET_STEPS - 1, Math.round((each / interval - bin) * OFFSET_STEPS))) / OFFSET_STEPS;
  });
  const order = [...loads.keys()].sort((a, b) => loads[a] - loads[b]);
  const rows = order.flatMap((bin) => members[bin]);
  const fragments = {
    loads: order.map((bin) => loads[bin]),
    counts: order.map((bin) => members[bin].length),
    offsets: rows.map((row) => offsets[row]),
    sizes: rows.map((row) => size[row]),
  };
  return { loads, fragments, columns: markColumns(packets, rows) };
}

/** What a model is made by. */
export interface Recipe {
  method: Method;
  interval: number;
  /** In seconds, or the trace's own length, which keeps its slow profile. */
  period?: number | 'trace';
  /** For `classes`: whether each class is halved by itself, or the packets together, with the classes dealt out after. */
  isJoint?: boolean;
}

/** Of the sample that a model is tried against, or of the whole trace. They are the same unless the trace is long. */
export type Extent = 'sample' | 'whole';

export class PacketModels {
  readonly frameClock?: FrameClock;
  readonly sampleDuration: number;
  readonly notes: Note[] = [];
  private readonly classOf: Uint8Array;
  private classes: ClassFacts[];
  private sizes: SizeMix;
  private marks?: MarksTable;
  /** By `isJoint`: the sample's levels and their tables, from cells of `widest` seconds down. */
  private readonly cascades = new Map<boolean, { levels: SplitSamples[][]; tables: SplitTable[][] }>();
  /** The widest bin that will be asked for. Set it before the first model of classes is made. */
  widest = 0;

  /** The sample's sizes stand for the work of each arrival. */
  constructor(
    private readonly recording: Recording,
    private readonly settings: FitSettings,
  ) {
    const { sample, classes, narrow, duration } = recording;
    this.sampleDuration = narrow ? sample.time[sample.time.length - 1] : duration;
    this.classOf = classify(sample.size, classes);
    this.classes = describeClasses(sample.size, classes);
    this.sizes = detailedMix(sample.size);
    if (!sample.marks) this.frameClock = findFrameClock(sample.time);
    else if (settings.method !== 'resample' && settings.method !== 'counts') this.groupMarks();
  }

  /** The packets of all classes in each whole bin. */
  counts(interval: number, extent: Extent): Float64Array {
    return pooled(this.classBins(interval, extent).counts);
  }

  /** What drives a twin in each whole bin: the bytes, or for the method `counts` the packets. */
  loads(interval: number): Float64Array {
    return this.settings.method === 'counts' ? this.counts(interval, 'whole') : this.bytes(interval);
  }

  bytes(interval: number): Float64Array {
    return pooled(this.classBins(interval, 'whole').bytes);
  }

  /** All that is needed to generate. */
  model(recipe: Recipe, extent: Extent): Twin {
    const { method, interval } = recipe;
    const { correlation = 'ack' } = this.settings;
    const bins = binIndex(extent === 'whole' ? this.recording.duration : this.sampleDuration, 0, interval);
    const lags = this.settings.lags ?? defaultLags(method === 'frames' ? this.classOf.length : bins);
    const hurst = correlation === 'ack' ? undefined : describeCounts(this.counts(interval, extent)).hurst;
    return { method, interval, correlation, hurst, lags, sizes: this.sizes, ...this.by[method](recipe, extent) };
  }

  private readonly by: Record<Method, (recipe: Recipe, extent: Extent) => Pick<Twin, 'load'> & Partial<Twin>> = {
    counts: (recipe, extent) => {
      const values = this.counts(recipe.interval, extent);
      checkVaries(this.recording.name, values);
      const { lags, load } = fitCounts(describeCounts(values), this.settings, this.periodInBins(recipe, values));
      return { lags, load, classes: { list: ONE_CLASS, ...this.insideBins({ ...recipe, isJoint: true }, extent) } };
    },
    classes: (recipe, extent) => {
      const { sample, wire } = this.recording;
      const { interval } = recipe;
      const sampled = fitShares(this.classBins(interval, 'sample'), this.classes);
      const { loads, list } = extent === 'sample' ? sampled : fitShares(this.classBins(interval, extent), this.classes);
      const classes = {
        wire: wire && { bytes: digits(wire.rate * interval, 5), stamp: wire.stamp },
        list,
        bands: fitBands({ ...sample, classOf: this.classOf }, interval, sampled),
        ...this.insideBins(recipe, extent),
      };
      return { load: fitLoad(loads, { period: this.periodInBins(recipe, loads) }), classes, marks: this.marks };
    },
    // A cycle is sought among the frames themselves, where a group of pictures shows.
    frames: ({ interval }) => {
      const { period, jitter } = this.frameClock as FrameClock;
      const sizes = new Float64Array(this.recording.sample.size);
      return {
        load: fitLoad(sizes, { period: choosePeriod(sizes, this.settings.period, period) }),
        frames: { rate: digits(interval / period, 9), jitter, meanSize: meanSize(this.sizes) },
      };
    },
    resample: (recipe) => {
      const bins = binIndex(this.sampleDuration, 0, recipe.interval);
      const { loads, fragments, columns } = cutFragments(this.recording.sample, recipe.interval, bins);
      const period = this.periodInBins(recipe, loads);
      return {
        load: fitLoad(loads, { period, points: period ? undefined : Infinity }),
        fragments: { meanSize: meanSize(this.sizes), ...fragments },
        marks: columns.length > 0 ? { columns } : undefined,
      };
    },
  };

  private groupMarks(): void {
    const { sample, classes } = this.recording;
    const stride = Math.ceil(sample.size.length / MAX_MARK_ROWS);
    // The golden ratio picks one row of each stride, in step with no pattern of the log's.
    const isTaken = (row: number): boolean =>
      row % stride === Math.floor(((Math.floor(row / stride) * 0.6180339887) % 1) * stride);
    const taken = pickPackets(sample, [...sample.size.keys()].filter(isTaken));
    const { sizes, marks, notes } = fitMarks(taken, classify(taken.size, classes), this.settings.verbatim);
    [this.classes, this.sizes, this.marks] = [describeClasses(taken.size, classes), sizes, marks];
    this.notes.push(...notes);
  }

  private classBins(interval: number, extent: Extent): ClassBins {
    const { sample, narrow } = this.recording;
    if (narrow && extent === 'whole')
      return mapBins(narrow, (own) => sumGroups(own, Math.round(interval / narrow.interval)));
    const bins = emptyBins(this.classes.length, binIndex(this.sampleDuration, 0, interval));
    addToClassBins(bins, sample, this.recording.classes, interval);
    return bins;
  }

  private periodInBins({ period, interval }: Recipe, values: Float64Array): number | undefined {
    if (period === 'trace') return values.length;
    return period === undefined ? undefined : choosePeriod(values, { amount: period, isTime: true }, interval);
  }

  private cascade(isJoint: boolean): { levels: SplitSamples[][]; tables: SplitTable[][] } {
    let cascade = this.cascades.get(isJoint);
    if (cascade) return cascade;
    const { sample, tick } = this.recording;
    const before = packetsBefore(
      isJoint ? new Uint8Array(sample.time.length) : this.classOf,
      isJoint ? 1 : this.classes.length,
    );
    const time = tick ? sample.time.map((each) => each + tick / 2) : sample.time;
    const levels = sampleSplits({ time, before, duration: this.sampleDuration }, this.widest, tick);
    this.cascades.set(isJoint, (cascade = { levels, tables: fitSplits(levels) }));
    return cascade;
  }

  /** For the whole of a long trace, the levels down to its narrow bins are measured on those, and only the rest on the sample. */
  private splits({ interval, isJoint = false }: Recipe, extent: Extent): SplitTable[][] {
    const { narrow, tick, duration } = this.recording;
    const { levels, tables } = this.cascade(isJoint);
    const levelOf = (width: number): number => Math.round(Math.log2(this.widest / width));
    if (!narrow || extent === 'sample') return tables.slice(levelOf(interval));
    const points: Points = {
      time: narrow.counts[0].map((_, bin) => (bin + 0.5) * narrow.interval),
      before: (isJoint ? [pooled(narrow.counts)] : narrow.counts).map(runningSums),
      duration,
    };
    const wide = sampleSplits(points, interval, tick, narrow.interval);
    return fitSplits([...wide, ...levels.slice(levelOf(interval) + wide.length)]);
  }

  private insideBins(recipe: Recipe, extent: Extent): Pick<ClassesTable, 'ticks' | 'splits'> {
    const { tick } = this.recording;
    return { ticks: tick && Math.round(recipe.interval / tick), splits: this.splits(recipe, extent) };
  }
}
