// The layout of Leland and Wilson's Ethernet traces: "%12.6f%6d \n".
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { microsecondCheck } from '../replay-checks.js';
import { fixedTime } from '../text/numbers.js';
import { type Writer, tooLong } from '../writer.js';

/** A sixth digit would touch the time. */
const MAX_SIZE = 99_999;

function line(time: number, size: number, epoch: number): string {
  if (size > MAX_SIZE) throw tooLong('bellcore', time, size, MAX_SIZE);
  return `${fixedTime('bellcore', time, epoch, 6).padStart(12)}${String(size).padStart(6)} \n`;
}

export function bellcoreWriter({ epoch = 0 }: TraceInfo): Writer {
  return {
    encode({ time, size }: PacketsSlice, out) {
      encodeRows(out, {
        doubles: time,
        sizes: size,
        write: (call, row, end) => call.printBellcore(row, end, epoch),
        fallback: (row) => line(time[row], size[row], epoch),
      });
    },
    replayChecks: [microsecondCheck(0, 'txt keeps nanoseconds')],
    bytesPerRow: () => 20,
  };
}
