// A twin's counts as packets, where that takes more than the counts: the classes, the real bins or the users behind them.
import { deriveKey } from '../../base/random/key.js';
import type { ArrivalSpec } from '../../trace/arrival-spec.js';
import { checkCounts, type Spreader } from '../../trace/arrivals.js';
import { SelfsimError } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { BELOW_EDGE, binIndex } from '../../trace/bins.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice, SeriesSlice } from '../../trace/slice.js';
import type { TwinOptions } from './options.js';
import { prepareTwin } from './traffic.js';
import { uniforms } from './uniforms.js';
import { STREAMS, usersOf } from './users.js';

interface Resizing {
  /** The counts that the packets were made for. */
  own: Float64Array;
  interval: number;
  key: Uint32Array;
  isOnGrid: boolean;
}

/**
 * The packets for other counts than the twin's own, as `profile` and `calibrate` make. Each bin keeps its shape: its packets are
 * thinned evenly, or repeated over the gap that follows each.
 */
function resized(
  packets: PacketsSlice,
  { start, value }: SeriesSlice,
  { own, interval, key, isOnGrid }: Resizing,
): PacketsSlice {
  // The variates below use the memory that the packets may be a view of.
  const source = { ...packets, time: packets.time.slice(), size: packets.size.slice() };
  const [user] = usersOf(1, key);
  const [rows, times]: number[][] = [[], []];
  for (let bin = 0, first = 0, end = 0; bin < value.length; bin++, first = end) {
    while (binIndex(source.time[end], 0, interval) === start + bin) end++;
    if (own[bin] === 0 && value[bin] > 0) {
      const found = `value ${figure(start + bin)} of the series is ${figure(value[bin])}, where the twin that its header names has 0`;
      throw new SelfsimError('INVALID_INPUT', `${found}: convert the series to csv, which drops that header`);
    }
    const wanted = Math.max(0, Math.round(((end - first) * value[bin]) / own[bin] || 0));
    const keepsTimes = isOnGrid || wanted <= end - first;
    uniforms(user, STREAMS.resizing, 0, wanted, start + bin).forEach((uniform, taken) => {
      const place = ((taken + uniform) * (end - first)) / wanted;
      const row = first + Math.floor(place);
      const next = row + 1 < end ? source.time[row + 1] : (start + bin + 1) * interval * BELOW_EDGE;
      rows.push(row);
      times.push(keepsTimes ? source.time[row] : source.time[row] + (place % 1) * (next - source.time[row]));
    });
  }
  return { ...pickPackets(source, rows), start: packets.start, time: Float64Array.from(times) };
}

export function createTwinSpreader(spec: ArrivalSpec, traceKey: Uint32Array): Spreader {
  const { twin, interval, sizes } = spec;
  const options = { ...(twin?.options as TwinOptions), sizes };
  const key = twin?.seed === undefined ? traceKey : deriveKey(twin.seed);
  const traffic = prepareTwin(options)(key);
  return (series, countWarning) => {
    const { start, value } = series;
    const own = traffic.counts(start, start + value.length);
    for (const counts of [value, own]) checkCounts({ ...series, value: counts }, spec, countWarning);
    const packets = traffic.packets(start, start + value.length, interval);
    if (own.every((count, bin) => count === value[bin])) return packets;
    return resized(packets, series, { own, interval, key, isOnGrid: options.classes?.ticks !== undefined });
  };
}
