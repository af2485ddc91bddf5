// The file of ns-2's Application/Traffic/Trace: for each packet the microseconds before it and its size, big-endian.
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { microsecondCheck } from '../replay-checks.js';
import { type Writer, checkIndex, mistimed, refuseShort, tooLong } from '../writer.js';

const PER_SECOND = 1e6;
const MAX_GAP = 2 ** 32 - 1;
/** ns-2 takes a size, and the number of packets, into an int. */
const MAX_INT = 2 ** 31 - 1;

export function ns2Writer({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _countWarning, { rows, lastTime }) {
      checkIndex('ns2', time, rows, MAX_INT);
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      encodeRows(out, {
        doubles: time,
        sizes: size,
        write: (call, row, end, first) => call.writeNs2(row, end, start, previous(first + row), MAX_GAP),
        fallback(row) {
          if (size[row] > MAX_INT) throw tooLong('ns2', time[row], size[row], MAX_INT);
          throw mistimed('ns2', time[row], previous(row), previous(row), MAX_GAP / PER_SECOND);
        },
      });
    },
    // ns-2 repeats the file for ever, so gaps that are all 0 would stop its clock.
    footer: refuseShort(
      'ns2',
      'a packet 1 µs after its start',
      ({ lastTime }) => (lastTime - start) * PER_SECOND >= 0.5,
    ),
    replayChecks: [microsecondCheck(start, 'txt keeps nanoseconds')],
    bytesPerRow: () => 8,
  };
}
