// The bins in which all the traces of a comparison are counted.
import { figure } from '../../base/text.js';
import { addToBins, binIndex, sumGroups } from '../../trace/bins.js';
import { roundWidth } from '../../trace/choose-bin.js';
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

/** A round width that leaves many bins with many packets in each. */
export function defaultWidth({ time, seconds }: PacketsPart): number {
  const { min, max, packetsInEach } = DEFAULT_BINS;
  return roundWidth(seconds, Math.max(min, Math.min(max, time.length / packetsInEach)));
}

/** Bins are halved until they hold about one packet each. */
export function halvingsFor({ time, seconds }: PacketsPart, width: number): number {
  return Math.max(0, Math.floor(Math.log2((Math.min(MAX_FINE_BINS, time.length) * width) / seconds)));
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
    const amounts = new Float64Array(bins * 2 ** own);
    addToBins(amounts, count === 'packets' ? { time: part.time } : part, 0, width / 2 ** own);
    const fine = count === 'bits' ? amounts.map((bytes) => 8 * bytes) : amounts;
    return enough({ values: sumGroups(fine, 2 ** own), fine, halvings: own });
  }
  const group = valuesPerBin(part.interval, width);
  if (group === undefined) {
    return `a bin of ${figure(Number(width))} s is no whole number of its intervals of ${figure(Number(part.interval))} s: give a \`bin\` that is`;
  }
  const factor = countFactor(part.count, count);
  if (factor === undefined)
    return `it counts ${part.count}, and the bins count ${count}; \`count\` says what a series counts`;
  const values = sumGroups(part.values, group, factor);
  return enough({ values, fine: values, halvings: 0 });
}
