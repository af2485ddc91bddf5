// The file of ns-3's UdpTraceClient: "index type milliseconds size" a line.
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { millisecondCheck, payloadCheck } from '../replay-checks.js';
import { type Writer, checkIndex, mistimed, refuseEmpty } from '../writer.js';

/** ns-3 reads every number as a uint32_t. */
const MAX_UINT32 = 2 ** 32 - 1;
const MERGED =
  "packets now share a millisecond with the one before. ns-3's UdpTraceClient sends those in one burst, so a queue " +
  "may lose far more than the trace would make it lose: for exact times write txt, and play it with selfsim's ns3/trace-player.h";

export function ns3Writer({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _countWarning, { rows, lastTime }) {
      checkIndex('ns3', time, rows, MAX_UINT32);
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      encodeRows(out, {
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
    replayChecks: [
      millisecondCheck(MERGED, {
        millisecondOf: (time) => Math.max(1, Math.ceil(Math.floor((time - start) * 1e9 + 0.5) / 1e6)),
        endOf: (millisecond) => start + millisecond / 1000,
      }),
      payloadCheck('UdpTraceClient'),
    ],
    bytesPerRow: () => 22,
  };
}
