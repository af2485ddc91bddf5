// The records of a pcap file.
import { doubleAt, OUTPUT, OUTPUT_BYTES, stopAt } from './buffers';
import { flowFrameLength, putFlowFrame } from './flow-headers';
import { frameLength, prepareFrames, putFrame } from './headers';
import { nearestTick, quickTick, wholeOf } from './rounding';

const RECORD_HEADER: u32 = 16;
/** libpcap 1.10.3 reads the seconds as signed, so a later time would come out in 1901. */
const LAST_SECOND: f64 = 2147483647;
/** What `putFrame` writes. The next record overwrites the bytes that are too many. */
const STORED: u32 = 64;

/** Frames are `trim` bytes shorter than the sizes. Leaves a packet whose time, size or source a pcap cannot hold. */
export function writeFrames(
  row: i32,
  end: i32,
  epoch: f64,
  perSecond: u32,
  snaplen: u32,
  trim: u32,
  hasFlows: bool,
): i32 {
  if (row === 0) prepareFrames(end, trim);
  if (snaplen > STORED) memory.fill(OUTPUT, 0, OUTPUT_BYTES);
  const scale = f64(perSecond);
  let out = OUTPUT;
  let lastRecord = out;
  let second: f64 = NaN;
  let stamp: u32 = 0;
  for (; row < end && out < OUTPUT + OUTPUT_BYTES; row++) {
    const time = doubleAt(row);
    let tick = inline.always(quickTick(time - second, scale));
    if (tick >= u64(perSecond)) {
      tick = inline.always(nearestTick(time - floor(time), scale));
      second = floor(time) + f64(tick === perSecond);
      if (tick === perSecond) tick = 0;
      if (!(second + epoch >= 0 && second + epoch <= LAST_SECOND)) break;
      stamp = u32(wholeOf(second + epoch));
    }
    const length = hasFlows ? inline.always(flowFrameLength(row)) : frameLength(row);
    if (length === 0) break;
    const captured = min(length, snaplen);
    store<u64>(out, u64(stamp) | (tick << 32));
    store<u64>(out, u64(captured) | (u64(length) << 32), 8);
    if (hasFlows) inline.always(putFlowFrame(out + RECORD_HEADER, row, length, u32(tick)));
    else inline.always(putFrame(out + RECORD_HEADER, row));
    lastRecord = out;
    out += RECORD_HEADER + captured;
  }
  // The last payload may run on past the part that was cleared.
  const cleared = max(OUTPUT + OUTPUT_BYTES, lastRecord + RECORD_HEADER + STORED);
  if (out > cleared) memory.fill(cleared, 0, out - cleared);
  return stopAt(row, out);
}
