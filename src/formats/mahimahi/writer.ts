// The file of Mahimahi's mm-link. A line is an opportunity to deliver 1504 bytes in that millisecond, so the trace becomes a
// link's capacity: there is a line each time its running total of bytes reaches another multiple of 1504.
// Rounding to milliseconds leaves that capacity as it is, so there is no check of the replay.
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { type Writer, mistimed, refuseShort, tooLong } from '../writer.js';

export const OPPORTUNITY_BYTES = 1504;
const BYTES_PER_LINE = 7;
/** In milliseconds: 31 years. */
const MAX_TIME = 1e12;
/** The lines of one packet must fit in the kernel's output. */
const MAX_SIZE = 2 ** 24;

export function mahimahiWriter({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _countWarning, { lastTime, bytes }) {
      const previous = (row: number): number => time[row - 1] ?? lastTime;
      let pending = bytes % OPPORTUNITY_BYTES;
      encodeRows(out, {
        doubles: time,
        sizes: size,
        write(call, row, end, first) {
          const next = call.printMahimahi(row, end, start, previous(first + row), MAX_TIME, pending);
          pending = call.pendingBytes();
          return next;
        },
        fallback(row) {
          if (size[row] <= MAX_SIZE) throw mistimed('mahimahi', time[row], previous(row), start, MAX_TIME / 1000);
          throw tooLong('mahimahi', time[row], size[row], MAX_SIZE);
        },
      });
    },
    footer: refuseShort(
      'mahimahi',
      `${OPPORTUNITY_BYTES} bytes to make a line`,
      ({ bytes }) => bytes >= OPPORTUNITY_BYTES,
    ),
    bytesPerRow: (meanSize) => (BYTES_PER_LINE * meanSize) / OPPORTUNITY_BYTES,
  };
}
