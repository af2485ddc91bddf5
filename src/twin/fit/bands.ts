// How sizes move within their class as the load rises, as when the busy hour has the longer prompts.
import { lastAtMost } from '../../models/twin/load.js';
import { MAX_BANDS, MIX_PARTS } from '../../models/twin/split-tables.js';
import type { ClassesTable } from '../../models/twin/tables.js';
import { sumOf } from '../../base/numeric/sum.js';
import { binIndex } from '../../trace/bins.js';
import { digits } from './digits.js';

const MIN_BINS_IN_BAND = 8;

interface Packets {
  time: Float64Array;
  size: Uint32Array;
  classOf: Uint8Array;
}

/** For each band, the mix of one class and its mean size over that of the whole class. */
function mixesOf(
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
  const count = Math.min(MAX_BANDS, Math.floor(loads.length / MIN_BINS_IN_BAND));
  if (count < 2 || !drifts.includes(true)) return undefined;
  const sorted = loads.toSorted();
  let sum = 0;
  const running = sorted.map((load) => (sum += load));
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
      ? mixesOf(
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
