// The file of ns-2's Application/Traffic/Trace: for each packet the microseconds before it and its size, big-endian.
import { figure } from '../../text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { Clock } from '../clock.js';
import type { Writer } from '../format.js';
import { tooShort, unrepresentable } from '../unrepresentable.js';

const RECORD_BYTES = 8;
const PER_SECOND = 1e6;
const LONGEST_GAP = 2 ** 32 - 1;

function longGap(time: number, gap: number): Error {
  return unrepresentable('ns2', time, `the gap before it is ${figure(gap)} µs, and the most is ${figure(LONGEST_GAP)}`);
}

function writeRecords({ time, size }: PacketsSlice, clock: Clock, view: DataView): void {
  for (let row = 0; row < time.length; row++) {
    const gap = clock.advance(time[row]);
    if (gap > LONGEST_GAP) throw longGap(time[row], gap);
    view.setUint32(RECORD_BYTES * row, gap);
    view.setUint32(RECORD_BYTES * row + 4, size[row]);
  }
}

export function ns2Writer({ start }: TraceInfo): Writer {
  const clockAt = (time: number): Clock => new Clock('ns2', start, PER_SECOND, time);
  return {
    looksBack: true,
    encode(block: PacketsSlice, out, _tally, { lastTime }) {
      writeRecords(block, clockAt(lastTime), out.view(RECORD_BYTES * block.time.length));
    },
    footer({ lastTime }) {
      // ns-2 goes round the file for ever, so gaps that are all 0 would stop its clock.
      if (clockAt(lastTime).ticks === 0) throw tooShort('ns2', 'a packet 1 µs or more after its start');
      return new Uint8Array();
    },
    bytesPerRow: () => RECORD_BYTES,
  };
}
