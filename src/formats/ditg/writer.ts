// The two files of D-ITG's ITGSend: the gaps in milliseconds (-Ft) and the payload sizes (-Fs), one a line.
import { figure } from '../../text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { Clock } from '../clock.js';
import { encoder } from '../encoder.js';
import type { Tally, Writer } from '../format.js';
import { needsPacket, unrepresentable } from '../unrepresentable.js';

const PER_SECOND = 1e9;
/** 50 days, in seconds: the kernel prints up to 2^52 ns. */
const LONGEST_GAP = 4_320_000;
const SMALLEST_PAYLOAD = 16;
const LARGEST_PAYLOAD = 64_000;

const WIDENED = 'gaps of 0 were written as 1 ns, since D-ITG takes only gaps above 0';
const CLAMPED = `sizes were brought within D-ITG's ${SMALLEST_PAYLOAD} to ${figure(LARGEST_PAYLOAD)} bytes`;

function longGap(time: number, gap: number): Error {
  const problem = `the gap before it is ${figure(gap / PER_SECOND)} s, and the most is ${figure(LONGEST_GAP)}`;
  return unrepresentable('ditg', time, problem);
}

function fillGaps(time: Float64Array, clock: Clock, gaps: Float64Array, tally: Tally): void {
  let widened = 0;
  for (let row = 0; row < gaps.length; row++) {
    const gap = clock.advance(time[row]);
    if (gap > LONGEST_GAP * PER_SECOND) throw longGap(time[row], gap);
    if (gap === 0) widened++;
    gaps[row] = gap || 1;
  }
  if (widened > 0) tally(WIDENED, widened);
}

function fillPayloads(size: Uint32Array, payloads: Float64Array, tally: Tally): void {
  let clamped = 0;
  for (let row = 0; row < payloads.length; row++) {
    const payload = Math.min(Math.max(size[row], SMALLEST_PAYLOAD), LARGEST_PAYLOAD);
    if (payload !== size[row]) clamped++;
    payloads[row] = payload;
  }
  if (clamped > 0) tally(CLAMPED, clamped);
}

export function ditgGapsWriter({ start }: TraceInfo): Writer {
  return {
    looksBack: true,
    encode({ time }: PacketsSlice, out, tally, { lastTime }) {
      const clock = new Clock('ditg', start, PER_SECOND, lastTime);
      encoder().encode(out, {
        rows: time.length,
        fill: (gaps, first) => fillGaps(time.subarray(first), clock, gaps, tally),
        write: encoder().call.printGaps,
      });
    },
    footer: needsPacket('ditg'),
    bytesPerRow: () => 9,
  };
}

export function ditgSizesWriter(): Writer {
  return {
    encode({ size }: PacketsSlice, out, tally) {
      encoder().encode(out, {
        rows: size.length,
        fill: (payloads, first) => fillPayloads(size.subarray(first), payloads, tally),
        write: encoder().call.printValues,
      });
    },
    footer: needsPacket('ditg-sizes'),
    bytesPerRow: () => 4,
  };
}
