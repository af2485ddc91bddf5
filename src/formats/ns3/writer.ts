// The file of ns-3's UdpTraceClient: "index type milliseconds size" a line.
import { figure } from '../../text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { Clock, closingMillisecond } from '../clock.js';
import { encoder } from '../encoder.js';
import type { Writer } from '../format.js';
import { needsPacket, unrepresentable } from '../unrepresentable.js';

/** ns-3 reads every number as a uint32_t. */
const LARGEST = 2 ** 32 - 1;

function tooLarge(time: number, what: string, value: number): Error {
  return unrepresentable('ns3', time, `its ${what} is ${figure(value)}, and the most is ${figure(LARGEST)}`);
}

function fillMilliseconds(time: Float64Array, clock: Clock, milliseconds: Float64Array): void {
  for (let row = 0; row < milliseconds.length; row++) {
    clock.advance(time[row]);
    const millisecond = closingMillisecond(clock.ticks);
    if (millisecond > LARGEST) throw tooLarge(time[row], 'time in ms', millisecond);
    milliseconds[row] = millisecond;
  }
}

export function ns3Writer({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time, size }: PacketsSlice, out, _tally, before) {
      if (before.rows + time.length > LARGEST) throw tooLarge(time[LARGEST - before.rows], 'index', LARGEST + 1);
      const clock = new Clock('ns3', start, 1e9, before.lastTime);
      encoder().encode(out, {
        rows: time.length,
        sizes: size,
        fill: (milliseconds, first) => fillMilliseconds(time.subarray(first), clock, milliseconds),
        write: (row, end, first) => encoder().call.printNs3(row, end, before.rows + first + 1),
      });
    },
    footer: needsPacket('ns3'),
    bytesPerRow: () => 22,
  };
}
