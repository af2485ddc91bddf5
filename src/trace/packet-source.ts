// Counts as packets, where that takes more than the counts: the model behind them makes its own packets again.
import { SelfsimError } from '../base/errors.js';
import { figure } from '../base/text.js';
import type { ArrivalSpec } from './arrival-spec.js';
import { checkCounts, type Spreader } from './arrivals.js';
import { BELOW_EDGE, binIndex } from './bins.js';
import { pickPackets } from './packet-rows.js';
import type { PacketsSlice, SeriesSlice } from './slice.js';

/** One seed's trace of a twin, in the bins from `from` up to `to`. */
export interface PacketSource {
  counts(from: number, to: number): Float64Array;
  /** It may return views that are valid until the thread next makes packets. */
  packets(from: number, to: number, interval: number): PacketsSlice;
  /** The variates that choose among a bin's packets. */
  uniforms(bin: number, count: number): Float64Array;
  /** The times lie on a grid, so none may be moved. */
  isOnGrid: boolean;
}

/**
 * The packets for other counts than the twin's `own`, as `profile` and `calibrate` make. Each bin keeps its shape: its
 * packets are thinned evenly, or repeated over the gap that follows each.
 */
function resized(twin: PacketSource, own: Float64Array, { start, value }: SeriesSlice, interval: number): PacketsSlice {
  const packets = twin.packets(start, start + value.length, interval);
  // The variates below use the memory that the packets may be a view of.
  const source = { ...packets, time: packets.time.slice(), size: packets.size.slice() };
  const [rows, times]: number[][] = [[], []];
  for (let bin = 0, first = 0, end = 0; bin < value.length; bin++, first = end) {
    while (binIndex(source.time[end], 0, interval) === start + bin) end++;
    if (own[bin] === 0 && value[bin] > 0) {
      const found = `value ${figure(start + bin)} of the series is ${figure(value[bin])}, where the twin that its header names has 0`;
      throw new SelfsimError('INVALID_INPUT', `${found}: convert the series to csv, which drops that header`);
    }
    const wanted = Math.max(0, Math.round(((end - first) * value[bin]) / own[bin] || 0));
    const keepsTimes = twin.isOnGrid || wanted <= end - first;
    twin.uniforms(start + bin, wanted).forEach((uniform, taken) => {
      const place = ((taken + uniform) * (end - first)) / wanted;
      const row = first + Math.floor(place);
      const next = row + 1 < end ? source.time[row + 1] : (start + bin + 1) * interval * BELOW_EDGE;
      rows.push(row);
      times.push(keepsTimes ? source.time[row] : source.time[row] + (place % 1) * (next - source.time[row]));
    });
  }
  return { ...pickPackets(source, rows), start: packets.start, time: Float64Array.from(times) };
}

export function spreadBySource(twin: PacketSource, spec: ArrivalSpec): Spreader {
  return (series, countWarning) => {
    const { start, value } = series;
    const own = twin.counts(start, start + value.length);
    for (const counts of [value, own]) checkCounts({ ...series, value: counts }, spec, countWarning);
    const isOwn = own.every((count, bin) => count === value[bin]);
    return isOwn ? twin.packets(start, start + value.length, spec.interval) : resized(twin, own, series, spec.interval);
  };
}
