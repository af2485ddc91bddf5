// The file of ns-3's UdpTraceClient: "index type milliseconds size" a line.
import { figure } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import type { Writer } from '../format.js';
import { mistimed, refuseEmpty, unrepresentable } from '../unrepresentable.js';

/** ns-3 reads every number as a uint32_t. */
const MAX_UINT32 = 2 ** 32 - 1;

export function ns3Writer({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _countWarning, { rows, lastTime }) {
      if (rows + time.length > MAX_UINT32) {
        const row = Math.max(0, MAX_UINT32 - rows);
        const problem = `its index is ${figure(rows + row + 1)}, and the most is ${figure(MAX_UINT32)}`;
        throw unrepresentable('ns3', time[row], problem);
      }
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      encodeRows(out, {
        rows: time.length,
        doubles: time,
        sizes: size,
        write: (call, row, end, first) =>
          call.printNs3(row, end, start, previous(first + row), MAX_UINT32, rows + first + 1),
        fallback(row) {
          throw mistimed('ns3', time[row], previous(row), start, MAX_UINT32 / 1000);
        },
      });
    },
    footer: refuseEmpty('ns3'),
    bytesPerRow: () => 22,
  };
}
