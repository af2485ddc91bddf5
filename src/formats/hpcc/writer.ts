// The flow list of HPCC's ns-3 simulator: the number of flows, then `source destination priority port bytes start`.
import type { FlowsSlice } from '../../trace/slice.js';
import { checkFlowLimits, type Writer } from '../writer.js';

/** The priority group and the destination port that HPCC's own generator writes. */
const PRIORITY_AND_PORT = '3 100';
/** Sizes and the count are uint32_t. A host's number takes 16 bits of its address, and the clock 63 bits of ns. */
const LIMITS = { bytes: 2 ** 32 - 1, host: 2 ** 16 - 1, flows: 2 ** 32 - 1, seconds: 9e9 };

export function hpccWriter(): Writer {
  return {
    header: (rows) => Buffer.from(`${rows}\n`),
    encode(flows: FlowsSlice, out, _countWarning, before) {
      checkFlowLimits('hpcc', LIMITS, flows, before);
      const { time, source, destination, size } = flows;
      const line = (start: number, row: number): string =>
        `${source[row]} ${destination[row]} ${PRIORITY_AND_PORT} ${size[row]} ${start.toFixed(9)}\n`;
      out.append(Buffer.from(Array.from(time, line).join(''), 'latin1'));
    },
    looksBack: true,
    bytesPerRow: () => 32,
  };
}
