// How the load of a bin divides among the classes. src/models/twin/classes.ts draws from this.
import type { ClassesTable } from '../../models/twin/tables.js';
import { sumOf } from '../../base/numeric/sum.js';
import { type ClassBins, runningSums } from './class-bins.js';
import { digits } from './digits.js';
import type { ClassFacts } from './size-classes.js';
import { bandSpectrum, normalScores, stored } from './spectrum.js';
import { stratumMeans } from './strata.js';

/** A row is for at least this many bins, and each row has twice as many as that of the next higher loads. */
const MIN_BINS = 8;
/** Up to this share of all bins. */
const MAX_ROW_SHARE = 1 / 8;
/** A class's mean size is taken to drift if chance explains no more than this share of its variance. */
const MAX_NOISE = 0.4;
const MIN_WINDOWS = 12;

type Share = NonNullable<ClassesTable['list'][number]['share']>;

/** The distribution of `own` as a share of `left` in each range of `left`, and the spectrum of its rank in that. */
function fitShare(own: Float64Array, left: Float64Array): Share {
  const bins = Uint32Array.from(left.keys())
    .filter((bin) => left[bin] > 0)
    .sort((a, b) => left[b] - left[a]);
  const scores = new Float64Array(left.length);
  const rows: number[][] = [];
  for (let first = 0, wanted = MIN_BINS; first < bins.length;) {
    let end = Math.min(bins.length, first + wanted);
    while (end < bins.length && (left[bins[end]] === left[bins[end - 1]] || bins.length - end < MIN_BINS)) end++;
    const members = bins.subarray(first, end);
    const shares = Float64Array.from(members, (bin) => own[bin] / left[bin]);
    normalScores(shares).forEach((score, at) => (scores[members[at]] = score));
    const least = end === bins.length ? 0 : (left[bins[end - 1]] + left[bins[end]]) / 2;
    rows.unshift([digits(least, 5), ...stratumMeans(shares).map((mean) => Math.min(1, digits(mean, 3)))]);
    wanted = Math.max(MIN_BINS, Math.min(2 * wanted, Math.floor(MAX_ROW_SHARE * bins.length)));
    first = end;
  }
  return {
    spectrum: stored(bandSpectrum(scores)),
    rows: rows.length > 0 ? rows : [[0, ...stratumMeans(Float64Array.of(0))]],
  };
}

/**
 * The packets of a class's usual mean size that would carry its bytes. A twin draws the sizes in a class independently,
 * which brings back their scatter but not their drift; so the drift alone counts in the load. It is measured in the
 * shortest window in which it stands out from the scatter.
 */
function effectiveCounts(counts: Float64Array, bytes: Float64Array, squares: number): Float64Array {
  const [countsBefore, bytesBefore] = [counts, bytes].map(runningSums);
  const n = counts.length;
  const mean = bytesBefore[n] / countsBefore[n];
  const variance = squares / countsBefore[n] - mean * mean;
  for (let reach = 0; variance > 1e-9 * mean * mean && MIN_WINDOWS * (2 * reach + 1) <= n; reach = 2 * reach + 1) {
    let [noise, seen] = [0, 0];
    const drifts = counts.map((count, bin) => {
      if (count === 0) return 0;
      const [from, to] = [Math.max(0, bin - reach), Math.min(n, bin + reach + 1)];
      const packets = countsBefore[to] - countsBefore[from];
      const drift = (bytesBefore[to] - bytesBefore[from]) / packets - mean;
      noise += (count * variance) / packets;
      seen += count * drift * drift;
      return drift;
    });
    if (!(noise < MAX_NOISE * seen)) continue;
    const gain = Math.sqrt(1 - noise / seen) / mean;
    const effective = counts.map((count, bin) => count * (1 + gain * drifts[bin]));
    const restore = countsBefore[n] / sumOf(effective);
    return effective.map((count) => count * restore);
  }
  return counts;
}

/** The load of each bin, in mean packets, the classes with their shares of it, and whether each one's sizes drift. */
export function fitShares(
  { counts, bytes, squares }: ClassBins,
  classes: ClassFacts[],
): { loads: Float64Array; list: ClassesTable['list']; drifts: boolean[] } {
  const loads = new Float64Array(counts[0].length);
  const effective = counts.map((own, index) => effectiveCounts(own, bytes[index], squares[index]));
  const heaviest = Math.max(...classes.map(({ weight }) => weight));
  const list = classes.map((given, index) => {
    const own = effective[index].map((count) => count * given.weight);
    const most = own.reduce((largest, load) => Math.max(largest, load), 0);
    // Where one large packet outweighs a class's busiest bin, the wrong share would turn it into a flood of that class.
    const facts = given.weight < heaviest && most < heaviest ? { ...given, most: digits(most, 5) } : given;
    // A class takes its share of what it and the classes before it come to.
    own.forEach((load, bin) => (loads[bin] += load));
    return index === 0 ? facts : { ...facts, share: fitShare(own, loads) };
  });
  return { loads, list, drifts: effective.map((own, index) => own !== counts[index]) };
}
