import { lastAtMost } from '../../base/numeric/search.js';
import { sumOf } from '../../base/numeric/sum.js';
import { rememberLast } from '../../base/remember-last.js';
import { arrivalsKernel, put, SLACK_BYTES } from '../../trace/arrivals-kernel.js';
import { BELOW_EDGE } from '../../trace/bins.js';
import { Load } from './load.js';
import type { Twin } from './options.js';
import { LEAD_IN, Ranks } from './ranks.js';
import { entriesOf } from './sizes.js';
import { MAX_CLASSES, packSplitTable, SLOTS, STRATUM_OF_SLOT } from './split-tables.js';
import type { ClassesTable } from './tables.js';
import { type TwinMethod, type UserPackets, roundAtRandom, uniforms, STREAMS, type User } from './users.js';

// The method `classes`: a bin's load is shared among up to three classes of sizes, and the bin is then halved again and
// again, so that sizes keep their runs at every scale.

/** A bin has a count for each class, and then their sum. */
const LANES = MAX_CLASSES + 1;
/** The kernel's own: it halves bins together until they hold this many packets. */
const BATCH_PACKETS = 4096;

/** The bins on which the classes' mix is measured for a user whose weight is not 1. */
const MIX_BINS = 2 ** 13;

/** The load of each class, and what they would add up to for a user of weight 1. */
interface ClassLoads {
  loads: Float64Array[];
  unweighted: Float64Array;
}

type ByClass<Result> = (user: User, from: number, to: number) => Result;

/**
 * Changes the classes' loads to add up to the `weighted` ones. Each has its usual part of that, and its deviation from
 * its usual part grows as the root of the weight, as it would in a sum of independent users.
 */
function reweigh(loads: Float64Array[], weighted: Float64Array, list: ClassesTable['list'], weight: number): void {
  const volumes = Float64Array.from(list, (own) => (own.to - own.from) * own.weight);
  const parts = volumes.map((volume) => volume / sumOf(volumes));
  weighted.forEach((total, bin) => {
    let [before, after] = [0, 0];
    for (const own of loads) before += own[bin];
    loads.forEach((own, index) => {
      own[bin] = Math.max(0, total * parts[index] + Math.sqrt(weight) * (own[bin] - before * parts[index]));
      after += own[bin];
    });
    for (const own of loads) own[bin] *= total / after || 0;
  });
}

/** The load of a class beyond its `most` goes to the class of the largest packets. */
function keepWithinMost(loads: Float64Array[], list: ClassesTable['list']): void {
  const weights = list.map(({ weight }) => weight);
  const heaviest = loads[weights.indexOf(Math.max(...weights))];
  list.forEach(({ most }, index) => {
    const own = loads[index];
    for (let bin = 0; most !== undefined && bin < own.length; bin++) {
      const excess = Math.max(0, own[bin] - most);
      own[bin] -= excess;
      heaviest[bin] += excess;
    }
  });
}

/** Each class, from the last, takes a share of the load that is left. Its rank among such shares is correlated in time. */
function classLoads(twin: Twin, { list }: ClassesTable): ByClass<ClassLoads> {
  const load = new Load(twin, twin.load);
  const shares = list.map(
    ({ share }, index) =>
      share && { rows: share.rows, least: share.rows.map(([least]) => least), ranks: new Ranks(twin, index, share) },
  );
  return (user, from, to) => {
    const unweighted = load.of(user, from, to, { weight: 1 });
    const left = unweighted.slice();
    const taken = shares.toReversed().map((share) => {
      if (!share) return left;
      const own = share.ranks.of(user, from, to);
      for (let bin = 0; bin < left.length; bin++) {
        const stratum = STRATUM_OF_SLOT[Math.min(SLOTS - 1, Math.floor(SLOTS * own[bin]))];
        own[bin] = left[bin] * share.rows[lastAtMost(share.least, left[bin])][1 + stratum];
        left[bin] -= own[bin];
      }
      return own;
    });
    taken.reverse();
    keepWithinMost(taken, list);
    if (user.weight !== 1) reweigh(taken, load.of(user, from, to), list, user.weight);
    return { loads: taken, unweighted };
  };
}

/** Cutting loads off at 0 changes the mix. These factors bring each class back to its part of the whole. */
function mixFactors(loadsOf: ByClass<ClassLoads>, weight: number): number[] {
  const [own, weighted] = [1, weight].map((each) => {
    const sums = Float64Array.from(
      loadsOf({ index: 0, key: new Uint32Array(4), weight: each }, 0, MIX_BINS).loads,
      sumOf,
    );
    return sums.map((sum) => sum / sumOf(sums));
  });
  return Array.from(own, (part, index) => (weighted[index] > 0 ? part / weighted[index] : 1));
}

/** A file with no bands has one for all loads, in which each class has its own weight and an even mix. */
function bandsOf({ list, bands }: ClassesTable): NonNullable<ClassesTable['bands']> {
  return bands?.length ? bands : [{ from: 0, weights: list.map(({ weight }) => weight), mixes: list.map(() => [1]) }];
}

function classCounts(twin: Twin, table: ClassesTable): ByClass<{ counts: Float64Array; band: Uint8Array }> {
  const loadsOf = classLoads(twin, table);
  const bands = bandsOf(table);
  const least = bands.map(({ from }) => from);
  const factors = new Map([[1, table.list.map(() => 1)]]);
  return (user, from, to) => {
    const mix = factors.get(user.weight) ?? mixFactors(loadsOf, user.weight);
    factors.set(user.weight, mix);
    const { loads, unweighted } = loadsOf(user, from, to);
    const band = new Uint8Array(to - from);
    if (bands.length > 1) for (let bin = 0; bin < band.length; bin++) band[bin] = lastAtMost(least, unweighted[bin]);
    const counts = new Float64Array(LANES * (to - from));
    loads.forEach((own, index) => {
      const rounding = uniforms(user, STREAMS.rounding, from, to, index);
      const perLoad = Float64Array.from(bands, ({ weights }) => mix[index] / weights[index]);
      for (let bin = 0; bin < own.length; bin++) {
        const count = roundAtRandom(own[bin] * perLoad[band[bin]], rounding[bin]);
        counts[LANES * bin + index] = count;
        counts[LANES * bin + MAX_CLASSES] += count;
      }
    });
    return { counts, band };
  };
}

export function classesMethod(twin: Twin, table: ClassesTable): TwinMethod {
  const { list, splits, ticks = 0, wire } = table;
  const countsOf = classCounts(twin, table);
  const tables = splits.flat().map(packSplitTable);
  const cascadeClasses = splits[0]?.length ?? 1;
  const bands = bandsOf(table);
  const entries = list.map((ranks) => entriesOf(ranks, bands[0].mixes[0].length, twin.sizes, twin.marks?.weights));
  const weights = bands.map(({ mixes }) =>
    entries.map((own, index) => Float64Array.from(own, ({ weight, part }) => weight * mixes[index][part])),
  );
  const sizeOfEntry = Uint32Array.from(entries.flat(), ({ size }) => size);
  const markRowOfEntry = Uint32Array.from(entries.flat(), ({ markRow }) => markRow);

  // A conversion asks for the counts of some bins, and then for their packets.
  const withNeighbours = rememberLast((user: User, from: number, to: number) =>
    countsOf(user, from - LEAD_IN, to + LEAD_IN),
  );

  function packets(user: User, from: number, to: number, interval: number): UserPackets {
    const { counts, band } = withNeighbours(user, from, to);
    let [total, largest] = [0, 0];
    for (let bin = LEAD_IN; bin < LEAD_IN + to - from; bin++) {
      total += counts[LANES * bin + MAX_CLASSES];
      largest = Math.max(largest, counts[LANES * bin + MAX_CLASSES]);
    }
    const kernel = arrivalsKernel();
    const { call } = kernel;
    call.freeAll();
    const addresses = put(Uint32Array.from(tables, put));
    call.setClassCascade(addresses, splits.length, cascadeClasses, ticks, largest + BATCH_PACKETS);
    weights.forEach((ofBand, bandIndex) => {
      let first = 0;
      ofBand.forEach((own, index) => {
        call.setEntries(bandIndex, index, put(own), own.length, first);
        first += own.length;
      });
    });
    call.setClassPackets(put(sizeOfEntry), put(band) + LEAD_IN, cascadeClasses < list.length, largest);
    const [key, bins] = [put(user.key), put(new Int32Array(counts)) + 4 * LANES * LEAD_IN];
    const [time, size, entry] = [8, 4, 4].map((bytes) => call.allocate(bytes * total + SLACK_BYTES));
    call.spreadClasses(key, STREAMS.classes, bins, to - from, from, interval, time, size, entry);
    const made = {
      time: kernel.doubles(time, total),
      size: kernel.words(size, total),
      markRow: twin.marks && kernel.words(entry, total).map((drawn) => markRowOfEntry[drawn]),
    };
    for (let bin = from, first = 0; wire && bin < to; bin++) {
      const end = first + counts[LANES * (bin - from + LEAD_IN) + MAX_CLASSES];
      keepApart(made, [first, end], bin, interval, wire);
      first = end;
    }
    return made;
  }

  return {
    counts(user, from, to) {
      const { counts } = withNeighbours(user, from, to);
      return new Float64Array(to - from).map((_, bin) => counts[LANES * (LEAD_IN + bin) + MAX_CLASSES]);
    },
    packets,
  };
}

/**
 * Moves the packets of one bin, from `first` up to `end`, apart so that they do not overlap on the wire: later, as a queue
 * would, and then earlier where that took them out of the bin. A bin with more bytes than the wire carries has a faster one.
 */
function keepApart(
  { time, size }: UserPackets,
  [first, end]: [number, number],
  bin: number,
  interval: number,
  { bytes, stamp }: NonNullable<ClassesTable['wire']>,
): void {
  let volume = 0;
  for (let at = first; at < end; at++) volume += size[at];
  const perByte = interval / Math.max(bytes, volume);
  // The gap after a packet is its own time on the wire, or else that of the next.
  const next = stamp === 'start' ? 0 : 1;
  for (let at = first; at + 1 < end; at++) time[at + 1] = Math.max(time[at + 1], time[at] + size[at + next] * perByte);
  let latest = (bin + 1) * interval * BELOW_EDGE;
  for (let at = end - 1; at >= first && time[at] > latest; at--) {
    time[at] = Math.max(bin * interval, latest);
    latest -= size[Math.max(first, at - 1 + next)] * perByte;
  }
}
