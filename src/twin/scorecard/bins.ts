// The bins in which all the traces of a comparison are counted.
import { figure } from '../../base/text.js';
import { binIndex } from '../../trace/bins.js';
import type { Count, Part, PacketsPart } from './part.js';

export interface Binning {
  /** In seconds. Absent if the real trace is a series with no interval: each value is then a bin. */
  width?: number;
  count?: Count;
  /** Packets are also counted in bins that are narrower by up to this power of two, for the finest time scales. */
  halvings: number;
}

/** Fewer bins than this have no distribution to speak of. */
const MIN_BINS = 8;
const DEFAULT_BINS = { min: 64, max: 4096, packetsInEach: 50 };
const MAX_FINE_BINS = 2 ** 16;
const BYTES_IN = { bytes: 1, bits: 1 / 8 };

/** A round width, 1, 2 or 5 times a power of ten, that leaves many bins with many packets in each. */
export function defaultWidth({ time, seconds }: PacketsPart): number {
  const { min, max, packetsInEach } = DEFAULT_BINS;
  const widest = seconds / Math.max(min, Math.min(max, time.length / packetsInEach));
  const power = Math.floor(Math.log10(widest));
  return [5, 2, 1].map((digit) => Number(`${digit}e${power}`)).find((width) => width <= widest) ?? widest;
}

/** Bins are halved until they hold about one packet each. */
export function halvingsFor({ time, seconds }: PacketsPart, width: number): number {
  return Math.max(0, Math.floor(Math.log2((Math.min(MAX_FINE_BINS, time.length) * width) / seconds)));
}

/** The sums of consecutive groups of values. A last partial group is left out. */
function groupSums(values: Float64Array, group: number, factor = 1): Float64Array {
  const sums = new Float64Array(Math.floor(values.length / group));
  for (let sum = 0, index = 0; sum < sums.length; sum++) {
    let total = 0;
    for (const end = index + group; index < end; index++) total += values[index];
    sums[sum] = factor * total;
  }
  return sums;
}

function countPackets({ time, size }: PacketsPart, width: number, bins: number, count?: Count): Float64Array {
  const values = new Float64Array(bins);
  const weights = count === 'packets' ? undefined : size;
  const factor = count === 'bits' ? 8 : 1;
  for (let packet = 0; packet < time.length; packet++) {
    const bin = binIndex(time[packet], 0, width);
    if (bin >= bins) break;
    values[bin] += weights ? factor * weights[packet] : 1;
  }
  return values;
}

/** How many values of a series make a bin, if that is a whole number. */
function valuesPerBin(interval: number | undefined, width: number | undefined): number | undefined {
  const ratio = interval === undefined || width === undefined ? 1 : width / interval;
  return Math.round(ratio) >= 1 && Math.abs(ratio - Math.round(ratio)) < 1e-6 ? Math.round(ratio) : undefined;
}

/** What turns an amount of `from` into one of `to`. Packets and volumes have no such factor. */
export function countFactor(from: Count | undefined, to: Count | undefined): number | undefined {
  if (from === to || !from || !to) return 1;
  return from === 'packets' || to === 'packets' ? undefined : BYTES_IN[from] / BYTES_IN[to];
}

export interface Bins {
  values: Float64Array;
  /** The same traffic in bins that are narrower by 2 to the power of `halvings`. */
  fine: Float64Array;
  halvings: number;
}

/** The part's whole bins, no more than `maxBins`, or the reason why it has none. */
export function binsOf(part: Part, { width, count, halvings }: Binning, maxBins: number): Bins | string {
  const enough = (bins: Bins): Bins | string =>
    bins.values.length >= MIN_BINS ? bins : `it fills ${bins.values.length} of the ${MIN_BINS} bins that this takes`;
  if (part.kind === 'packets') {
    if (width === undefined || count === undefined) return 'it holds packets, and the real trace plain values';
    if (count !== 'packets' && !part.size) return `it has no sizes, and the bins count ${count}`;
    const bins = binIndex(part.seconds, 0, width);
    if (bins > maxBins) return `it fills ${figure(bins)} bins, which is over \`limit\`: give a wider \`bin\``;
    // A trace that is much longer than the real one does without the finest scales.
    const own = Math.min(halvings, Math.max(0, Math.floor(Math.log2((16 * MAX_FINE_BINS) / bins))));
    const fine = countPackets(part, width / 2 ** own, bins * 2 ** own, count);
    return enough({ values: groupSums(fine, 2 ** own), fine, halvings: own });
  }
  const group = valuesPerBin(part.interval, width);
  if (group === undefined) {
    return `a bin of ${figure(Number(width))} s is no whole number of its intervals of ${figure(Number(part.interval))} s: give a \`bin\` that is`;
  }
  const factor = countFactor(part.count, count);
  if (factor === undefined)
    return `it counts ${part.count}, and the bins count ${count}; \`count\` says what a series counts`;
  const values = groupSums(part.values, group, factor);
  return enough({ values, fine: values, halvings: 0 });
}
