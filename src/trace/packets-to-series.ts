import { binIndex } from './bins.js';
import type { PacketsSlice, SeriesSlice } from './slice.js';

/** Packets or bytes in each bin up to the one that holds the time `end`, where the next block begins. */
export function packetsToSeries(
  packets: PacketsSlice,
  end: number,
  origin: number,
  width: number,
  bytes: boolean,
): SeriesSlice {
  const { time, size } = packets;
  const start = binIndex(packets.start, origin, width);
  const value = new Float64Array(binIndex(end, origin, width) - start + 1);
  for (let packet = 0; packet < time.length; packet++) {
    value[binIndex(time[packet], origin, width) - start] += bytes ? size[packet] : 1;
  }
  return { kind: 'series', start, value };
}
