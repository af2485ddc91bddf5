// The methods and bins that are worth trying on a recording, with the likeliest first.
import { invalidOption } from '../../base/errors.js';
import { binIndex } from '../../trace/bins.js';
import { DAY, isCalendar, choosePeriod } from './cycle.js';
import type { PacketModels, Recipe } from './methods.js';
import { isDivisible, type Recording } from './recording.js';
import { checkLength, MIN_BINS } from './series.js';
import type { FitSettings } from './settings.js';

/** The bins of the sample: the fewest and the most that are tried, and the number that is tried first. */
const BINS = { fewest: 64, most: 8192, usual: 512 };
/** Bins with fewer packets, on average, are tried only if there are no others. */
const MIN_PACKETS_IN_BIN = 4;
const MAX_WIDTHS = 4;
/** A day or a week keeps its shape in this many bins. A cycle of any other length is tried in no fewer than the second. */
const BINS_IN_PERIOD = { calendar: 48, other: 4 };
/** A cycle is sought in up to this many bins. */
const MAX_CYCLE_BINS = 2 ** 14;

interface Plan {
  recipes: Recipe[];
  /** A recipe for the whole trace. The sample of a long one shows no cycle, and may be too short for the user's bin. */
  forWhole(recipe: Recipe): Recipe;
}

/** The twin of counts in a given bin is the papers' own: there is nothing to choose, and no score. */
export function isScored({ bin }: Recording, { method }: FitSettings): boolean {
  return method !== 'counts' || bin === undefined;
}

/** The narrowest bin that is at least `seconds` wide: the user's bin, the tick or a second, times a power of two. */
function binFrom({ bin, tick, narrow }: Recording, seconds: number): number {
  let interval = bin ?? tick ?? 1;
  while (interval < seconds) interval *= 2;
  while (interval / 2 >= Math.max(seconds, narrow?.interval ?? 0) && isDivisible(interval, tick)) interval /= 2;
  return Math.max(interval, narrow?.interval ?? 0);
}

function findPeriod(recording: Recording, models: PacketModels, asked: FitSettings['period']): number | undefined {
  const { bin, duration, packets } = recording;
  if (typeof asked === 'object' && !asked.isTime && !bin) {
    throw invalidOption('`period` as a bare number is in bins, so it needs `bin`: or give it as a time, such as 24h');
  }
  const interval =
    bin ??
    binFrom(recording, duration / Math.min(MAX_CYCLE_BINS, Math.max(2 * BINS.fewest, packets / MIN_PACKETS_IN_BIN)));
  const period = choosePeriod(models.loads(interval), asked, interval);
  return period && period * interval;
}

/** Up to four widths that span the range, and that keep a cycle which the user cares about. */
function widthsToTry(recording: Recording, sampleDuration: number, widestAllowed: number): number[] {
  const packets = recording.sample.time.length;
  const widest = binFrom(recording, Math.min(sampleDuration / BINS.fewest, widestAllowed) / 2);
  const narrowest = binFrom(recording, sampleDuration / Math.min(BINS.most, packets / MIN_PACKETS_IN_BIN));
  const octaves = Math.max(0, Math.round(Math.log2(widest / narrowest)));
  const step = Math.max(1, Math.floor((octaves + 1) / MAX_WIDTHS + 0.5));
  const widths = Array.from(
    { length: Math.min(MAX_WIDTHS, Math.floor(octaves / step) + 1) },
    (_, index) => widest / 2 ** (step * index),
  );
  const distance = (width: number): number => Math.abs(Math.log(sampleDuration / width / BINS.usual));
  return widths.sort((a, b) => distance(a) - distance(b));
}

export function planRecipes(recording: Recording, models: PacketModels, settings: FitSettings): Plan {
  const { name, bin } = recording;
  const { method, lags } = settings;
  const { sampleDuration, frameClock } = models;
  if (method === 'frames' && !frameClock) {
    throw invalidOption('`method` frames needs arrivals at a constant rate, with no `marks`: leave it out');
  }
  checkLength(name, binIndex(recording.duration, 0, bin ?? binFrom(recording, recording.duration / BINS.most)), lags);
  const period = findPeriod(recording, models, settings.period);
  const isWanted =
    period !== undefined && (settings.period !== 'auto' || isCalendar(period) || !isScored(recording, settings));
  const widestAllowed = Math.min(
    isWanted ? (Math.min(period, DAY) / BINS_IN_PERIOD.calendar) * 2 : Infinity,
    lags ? sampleDuration / (4 * lags) : Infinity,
  );
  const isTriedAsGiven = bin !== undefined && (sampleDuration / bin >= MIN_BINS || !recording.narrow);
  const widths = isTriedAsGiven
    ? [bin]
    : widthsToTry(recording, sampleDuration, widestAllowed).slice(0, bin ? 1 : undefined);
  models.widest = Math.max(...widths, bin ?? 0);

  const recipes = widths.flatMap((interval): Recipe[] => {
    // The stretches of a long trace do not follow its cycle.
    const base = { interval, period: isWanted && !recording.narrow ? period : undefined };
    if (method === 'frames') return [];
    if (method === 'counts' || method === 'resample') return [{ ...base, method }];
    return (recording.classes.length > 1 ? [false, true] : [true]).map((isJoint) => ({
      ...base,
      method: 'classes',
      isJoint,
    }));
  });
  // Any other cycle may be only roughly periodic, as a video player's requests are, so it has to win its place.
  if (period && !isWanted && !recording.narrow) {
    const [like] = recipes.filter(({ interval }) => period >= BINS_IN_PERIOD.other * interval);
    if (like) recipes.unshift({ ...like, period });
  }
  if (frameClock && (method === 'auto' || method === 'frames'))
    recipes.unshift({ method: 'frames', interval: widths[0] });
  function forWhole(recipe: Recipe): Recipe {
    const interval = bin ?? recipe.interval;
    return { ...recipe, interval, period: isWanted && period >= 2 * interval ? period : undefined };
  }
  return { recipes, forWhole };
}
