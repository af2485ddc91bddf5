// Packets that were measured on a busy link cannot overlap, and so never wait on a faster one.
import { sumOf } from '../../base/numeric/sum.js';

/** The link's rate is the most that this many packets in a row reach, bar a few. Single gaps are too noisy. */
const WINDOW = 16;
const PEAK_QUANTILE = 0.999;
/** A link that is much faster than the traffic leaves no mark on a queue near the traffic's own rate. */
const MIN_UTILIZATION = 0.2;
/** At most this share of the bytes may be in packets that have under that share of their time on the wire. */
const SQUEEZED = { bytes: 0.05, time: 0.8 };

export interface Wire {
  /** In bytes a second. */
  rate: number;
  /** Whether a packet's time is that of its first bit or its last. */
  stamp: 'start' | 'end';
}

export function findWire(time: Float64Array, size: Uint32Array): Wire | undefined {
  const n = time.length;
  const bytes = sumOf(size);
  const rates = new Float64Array(Math.floor((n - 1) / WINDOW)).map((_, window) => {
    const [from, to] = [window * WINDOW, (window + 1) * WINDOW];
    // Half of each end packet counts, which suits either stamp.
    return (sumOf(size.subarray(from, to)) + (size[to] - size[from]) / 2) / (time[to] - time[from]) || 0;
  });
  const rate = rates.sort()[Math.floor(PEAK_QUANTILE * rates.length)];
  if (!(bytes / (time[n - 1] - time[0]) >= MIN_UTILIZATION * rate)) return undefined;
  let [ifStart, ifEnd] = [0, 0];
  for (let at = 1; at < n; at++) {
    const room = ((time[at] - time[at - 1]) * rate) / SQUEEZED.time;
    if (size[at - 1] > room) ifStart += size[at - 1];
    if (size[at] > room) ifEnd += size[at];
  }
  return Math.min(ifStart, ifEnd) <= SQUEEZED.bytes * bytes
    ? { rate, stamp: ifStart <= ifEnd ? 'start' : 'end' }
    : undefined;
}
