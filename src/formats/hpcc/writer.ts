// The flow list of HPCC's ns-3 simulator: the number of flows, then `source destination priority port bytes start`.
import type { FlowsSlice } from '../../trace/slice.js';
import type { Writer } from '../writer.js';

/** The priority group and the destination port that HPCC's own generator writes. */
const PRIORITY_AND_PORT = '3 100';

export function hpccWriter(): Writer {
  return {
    header: (rows) => Buffer.from(`${rows}\n`),
    encode({ time, source, destination, size }: FlowsSlice, out) {
      const line = (start: number, row: number): string =>
        `${source[row]} ${destination[row]} ${PRIORITY_AND_PORT} ${size[row]} ${start.toFixed(9)}\n`;
      out.append(Buffer.from(Array.from(time, line).join(''), 'latin1'));
    },
    bytesPerRow: () => 32,
  };
}
