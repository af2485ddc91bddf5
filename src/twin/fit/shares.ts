// How the load of a bin divides among the classes, and how sizes move within their class as the load rises, as when
// the busy hour has the longer prompts. src/models/twin/classes.ts draws from both.
import { lastAtMost } from '../../base/numeric/search.js';
import { sumOf } from '../../base/numeric/sum.js';
import { MAX_BANDS, MIX_PARTS } from '../../models/twin/split-tables.js';
import type { ClassesTable } from '../../models/twin/tables.js';
import { binIndex } from '../../trace/bins.js';
import { type ClassBins, runningSums } from './class-bins.js';
import { bandSpectrum, normalScores, storedSpectrum } from './correlation.js';
import { digits } from './digits.js';
import type { ClassFacts } from './sizes.js';
import { stratumMeans } from './splits.js';

/** A row or a band is for at least this many bins. Each row has twice as many as that of the next higher loads. */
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
    spectrum: storedSpectrum(bandSpectrum(scores)),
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

interface Packets {
  time: Float64Array;
  size: Uint32Array;
  classOf: Uint8Array;
}

/** For each band, the mix of one class and its mean size over that of the whole class. */
function fitMixes(
  { size }: Packets,
  rows: Uint32Array,
  bandOf: Uint8Array,
  bands: number,
): { mix: number[]; gain: number }[] {
  const sorted = rows.map((row) => size[row]).sort();
  // Each part begins with one packet, so that none is ruled out.
  const counts = Array.from({ length: bands }, () => new Float64Array(MIX_PARTS).fill(1));
  const partAt = (place: number): number => Math.floor((place * MIX_PARTS) / sorted.length);
  const first = new Map<number, number>();
  const [bytes, packets] = [0, 1].map(() => new Float64Array(MIX_PARTS));
  sorted.forEach((each, place) => {
    if (each !== sorted[place - 1]) first.set(each, place);
    bytes[partAt(place)] += each;
    packets[partAt(place)]++;
  });
  rows.forEach((row, index) => {
    // Equal sizes may span several parts. The golden ratio deals them out evenly, whatever their times.
    const [from, to] = [first.get(size[row]) as number, lastAtMost(sorted, size[row]) + 1];
    counts[bandOf[row]][partAt(from + ((index * 0.6180339887) % 1) * (to - from))]++;
  });
  return counts.map((own) => {
    const mean = sumOf(own.map((count, part) => (count * bytes[part]) / packets[part])) / sumOf(own);
    return {
      mix: Array.from(own, (count) => digits((MIX_PARTS * count) / sumOf(own), 3)),
      gain: mean / (sumOf(bytes) / sorted.length) || 1,
    };
  });
}

/** Bands of the load with about equal volumes. There are none unless the sizes of some class drift. */
export function fitBands(
  packets: Packets,
  interval: number,
  { loads, list, drifts }: { loads: Float64Array; list: ClassesTable['list']; drifts: boolean[] },
): ClassesTable['bands'] {
  const count = Math.min(MAX_BANDS, Math.floor(loads.length / MIN_BINS));
  if (count < 2 || !drifts.includes(true)) return undefined;
  const sorted = loads.toSorted();
  const running = runningSums(sorted).subarray(1);
  const sum = running[running.length - 1];
  const edges = Array.from({ length: count - 1 }, (_, band) =>
    digits(sorted[lastAtMost(running, (sum * (band + 1)) / count)], 5),
  );
  const least = [...new Set([0, ...edges])];
  const bandOf = new Uint8Array(
    packets.time.map((time) => lastAtMost(least, loads[Math.min(loads.length - 1, binIndex(time, 0, interval))])),
  );
  const everyRow = Uint32Array.from(bandOf.keys());
  const classes = drifts.map((isDrifting, index) =>
    isDrifting
      ? fitMixes(
          packets,
          everyRow.filter((row) => packets.classOf[row] === index),
          bandOf,
          least.length,
        )
      : least.map(() => ({ mix: new Array<number>(MIX_PARTS).fill(1), gain: 1 })),
  );
  return least.map((from, band) => ({
    from,
    weights: list.map(({ weight }, index) => digits(Math.max(0.1, classes[index][band].gain) * weight, 5)),
    mixes: classes.map((own) => own[band].mix),
  }));
}
