// The model of a recording by each method, in bins of a given width.
import type { TwinOptions } from '../../models/twin/options.js';
import type { SplitTable } from '../../models/twin/split-tables.js';
import type { MarksTable, Method } from '../../models/twin/tables.js';
import { binIndex } from '../../trace/bins.js';
import { DEFAULT_SIZES } from '../../trace/conversion-plan.js';
import { meanSize, type SizeMix } from '../../trace/size-mix.js';
import { fitBands } from './bands.js';
import { addToBins, type ClassBins, emptyBins, runningSums, widened } from './class-bins.js';
import { digits } from './digits.js';
import { describeCounts, type Measured } from './fit.js';
import { cutFragments } from './fragments.js';
import { findFrameClock, type FrameClock } from './frames.js';
import { defaultLags, fitLoad } from './load.js';
import { fitMarks } from './marks.js';
import type { FitSettings } from './options.js';
import { PacketProfile } from './packet-profile.js';
import { periodOf } from './period.js';
import type { Recording } from './recording.js';
import { fitShares } from './shares.js';
import { type ClassFacts, classify, describeClasses, detailedMix } from './size-classes.js';
import { packetsBefore, type Points, pooled, sampleSplits, type SplitSamples } from './split-samples.js';
import { fitSplits } from './splits.js';

/** Marks are grouped from at most about this many rows. */
const MAX_MARK_ROWS = 2 ** 16;

/** What a model is made by. */
export interface Recipe {
  method: Method;
  interval: number;
  /** In seconds. */
  period?: number;
  /** For `classes`: whether each class is halved by itself, or the packets together, with the classes dealt out after. */
  isJoint?: boolean;
}

/** Of the sample that a model is tried against, or of the whole trace. They are the same unless the trace is long. */
export type Extent = 'sample' | 'whole';

export class PacketModels {
  readonly frameClock?: FrameClock;
  readonly sampleDuration: number;
  readonly warnings: string[] = [];
  private readonly classOf: Uint8Array;
  private classes: ClassFacts[];
  private sizes: SizeMix;
  private marks?: MarksTable;
  /** By `isJoint`: the sample's levels and their tables, from cells of `widest` seconds down. */
  private readonly cascades = new Map<boolean, { levels: SplitSamples[][]; tables: SplitTable[][] }>();
  /** The widest bin that will be asked for. Set it before the first model of classes is made. */
  widest = 0;

  /** The sample's sizes stand for the work of each arrival. Without `hasSizes` they are a mark's values, or all alike. */
  constructor(
    private readonly recording: Recording,
    private readonly settings: FitSettings,
    private readonly hasSizes: boolean,
  ) {
    const { sample, classes, narrow, duration } = recording;
    this.sampleDuration = narrow ? sample.time[sample.time.length - 1] : duration;
    this.classOf = classify(sample.size, classes);
    this.classes = describeClasses(sample.size, classes);
    this.sizes = detailedMix(sample.size);
    if (!sample.marks) this.frameClock = findFrameClock(sample.time);
    else if (settings.method !== 'resample') this.groupMarks();
  }

  /** The packets of all classes in each whole bin. */
  counts(interval: number, extent: Extent): Float64Array {
    return pooled(this.classBins(interval, extent).counts);
  }

  bytes(interval: number, extent: Extent): Float64Array {
    return pooled(this.classBins(interval, extent).bytes);
  }

  /** What the fields of version 1 are fitted to. */
  measured(interval: number, extent: Extent): Pick<Measured, 'values' | 'interval' | 'profile'> {
    const profile = new PacketProfile(0, interval, this.hasSizes);
    profile.add(this.recording.sample);
    return { values: this.counts(interval, extent), interval, profile };
  }

  /** All that is needed to generate. */
  model(recipe: Recipe, extent: Extent): TwinOptions {
    const { method, interval } = recipe;
    const { correlation = 'ack' } = this.settings;
    if (method === 'counts') return this.ofCounts(recipe, extent);
    const tables =
      method === 'classes'
        ? this.ofClasses(recipe, extent)
        : method === 'frames'
          ? this.ofFrames(recipe)
          : this.ofFragments(recipe);
    const values = this.counts(interval, extent);
    const lags =
      this.settings.lags ?? defaultLags(method === 'frames' ? this.recording.sample.time.length : values.length);
    const hurst = correlation === 'ack' ? undefined : describeCounts({ name: '', values }, {}).model.hurst;
    return { method, interval, correlation, hurst, lags, sizes: this.sizes, ...tables };
  }

  private groupMarks(): void {
    const { size, marks = {} } = this.recording.sample;
    const stride = Math.ceil(size.length / MAX_MARK_ROWS);
    // The golden ratio picks one row of each stride, in step with no pattern of the log's.
    const isTaken = (_: unknown, row: number): boolean =>
      row % stride === Math.floor(((Math.floor(row / stride) * 0.6180339887) % 1) * stride);
    const columns = Object.entries(marks).map(([name, column]): [string, typeof column] => [
      name,
      column.filter(isTaken),
    ]);
    const fitted = fitMarks(size.filter(isTaken), this.classOf.filter(isTaken), columns, this.settings.verbatim);
    this.classes = describeClasses(size.filter(isTaken), this.recording.classes);
    [this.sizes, this.marks] = [fitted.sizes, fitted.marks];
    this.warnings.push(...fitted.warnings);
  }

  private classBins(interval: number, extent: Extent): ClassBins {
    const { sample, narrow } = this.recording;
    if (narrow && extent === 'whole') return widened(narrow, Math.round(interval / narrow.interval));
    const bins = emptyBins(this.classes.length, binIndex(this.sampleDuration, 0, interval));
    addToBins(bins, sample, this.recording.classes, interval);
    return bins;
  }

  private periodInBins({ period, interval }: Recipe, values: Float64Array): number | undefined {
    return period === undefined ? undefined : periodOf(values, { amount: period, isTime: true }, interval);
  }

  private ofCounts(recipe: Recipe, extent: Extent): TwinOptions {
    const measured = this.measured(recipe.interval, extent);
    const period = this.periodInBins(recipe, measured.values);
    const lags = this.settings.lags ?? (period && defaultLags(measured.values.length));
    const { version, type, fitted, ...model } = describeCounts(
      { ...measured, name: '' },
      { ...this.settings, lags },
    ).model;
    const sizes = model.sizes ?? (this.recording.sample.marks ? this.sizes : DEFAULT_SIZES);
    return { ...model, method: 'counts', sizes, ...(period && { load: fitLoad(measured.values, { period }) }) };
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

  private ofClasses(recipe: Recipe, extent: Extent): Partial<TwinOptions> {
    const { tick, wire } = this.recording;
    const { interval } = recipe;
    const sampled = fitShares(this.classBins(interval, 'sample'), this.classes);
    const { loads, list } = extent === 'sample' ? sampled : fitShares(this.classBins(interval, extent), this.classes);
    const bands = fitBands({ ...this.recording.sample, classOf: this.classOf }, interval, sampled);
    return {
      load: fitLoad(loads, { period: this.periodInBins(recipe, loads) }),
      classes: {
        ...(tick && { ticks: Math.round(recipe.interval / tick) }),
        ...(wire && { wire: { bytes: digits(wire.rate * interval, 5), stamp: wire.stamp } }),
        list,
        ...(bands && { bands }),
        splits: this.splits(recipe, extent),
      },
      ...(this.marks && { marks: this.marks }),
    };
  }

  /** A cycle is sought among the frames themselves, where a group of pictures shows. */
  private ofFrames({ interval }: Recipe): Partial<TwinOptions> {
    const clock = this.frameClock as FrameClock;
    const sizes = new Float64Array(this.recording.sample.size);
    const period = periodOf(sizes, this.settings.period, clock.period);
    return {
      load: fitLoad(sizes, { period }),
      frames: { rate: digits(interval / clock.period, 9), jitter: clock.jitter, meanSize: meanSize(this.sizes) },
    };
  }

  private ofFragments(recipe: Recipe): Partial<TwinOptions> {
    const { sample } = this.recording;
    const bins = binIndex(this.sampleDuration, 0, recipe.interval);
    const { loads, fragments, columns } = cutFragments(sample, recipe.interval, bins);
    const period = this.periodInBins(recipe, loads);
    return {
      load: fitLoad(loads, { period, points: period ? undefined : Infinity }),
      fragments: { meanSize: meanSize(this.sizes), ...fragments },
      ...(columns.length > 0 && { marks: { columns } }),
    };
  }
}
