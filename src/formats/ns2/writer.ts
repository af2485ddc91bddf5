// The file of ns-2's Application/Traffic/Trace: for each packet the microseconds before it and its size, big-endian.
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import type { Writer } from '../format.js';
import { mistimed, refuseShort, tooLong } from '../unrepresentable.js';

const PER_SECOND = 1e6;
const LONGEST_GAP = 2 ** 32 - 1;
/** ns-2 takes the size into an int. */
const LARGEST_SIZE = 2 ** 31 - 1;

export function ns2Writer({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _tally, { lastTime }) {
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      encodeRows(out, {
        rows: time.length,
        doubles: time,
        sizes: size,
        write: (call, row, end, first) => call.writeNs2(row, end, start, previous(first + row), LONGEST_GAP),
        fallback(row) {
          if (size[row] > LARGEST_SIZE) throw tooLong('ns2', time[row], size[row], LARGEST_SIZE);
          throw mistimed('ns2', time[row], previous(row), previous(row), LONGEST_GAP / PER_SECOND);
        },
      });
    },
    // ns-2 goes round the file for ever, so gaps that are all 0 would stop its clock.
    footer: refuseShort(
      'ns2',
      'a packet 1 µs after its start',
      ({ lastTime }) => (lastTime - start) * PER_SECOND >= 0.5,
    ),
    bytesPerRow: () => 8,
  };
}
