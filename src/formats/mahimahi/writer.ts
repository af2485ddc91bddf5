// The file of Mahimahi's mm-link. A line is a chance to deliver 1504 bytes in that millisecond, so the trace becomes a
// link's capacity: there is a line each time its running total of bytes reaches another multiple of 1504.
import type { ByteSink } from '../../bytes.js';
import { figure } from '../../text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { Clock, closingMillisecond } from '../clock.js';
import type { Writer } from '../format.js';
import { printValues } from '../text/numbers.js';
import { tooShort, unrepresentable } from '../unrepresentable.js';

const OPPORTUNITY_BYTES = 1504;
const BYTES_PER_LINE = 7;

const lines = new Float64Array(4096);

function tooLate(time: number): Error {
  return unrepresentable('mahimahi', time, `times must be within ${figure(Number.MAX_SAFE_INTEGER)} ms of the start`);
}

/** `pending` is the bytes since the last line. */
function printOpportunities({ time, size }: PacketsSlice, clock: Clock, pending: number, out: ByteSink): void {
  let count = 0;
  for (let row = 0; row < time.length; row++) {
    clock.advance(time[row]);
    const millisecond = closingMillisecond(clock.ticks);
    if (millisecond > Number.MAX_SAFE_INTEGER) throw tooLate(time[row]);
    for (pending += size[row]; pending >= OPPORTUNITY_BYTES; pending -= OPPORTUNITY_BYTES) {
      lines[count++] = millisecond;
      if (count < lines.length) continue;
      printValues(lines, out);
      count = 0;
    }
  }
  printValues(lines.subarray(0, count), out);
}

export function mahimahiWriter({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode(block: PacketsSlice, out, _tally, { lastTime, bytes }) {
      printOpportunities(block, new Clock('mahimahi', start, 1e9, lastTime), bytes % OPPORTUNITY_BYTES, out);
    },
    footer({ bytes }) {
      if (bytes < OPPORTUNITY_BYTES) throw tooShort('mahimahi', `${OPPORTUNITY_BYTES} bytes to make a line`);
      return new Uint8Array();
    },
    bytesPerRow: (meanSize) => (BYTES_PER_LINE * meanSize) / OPPORTUNITY_BYTES,
  };
}
