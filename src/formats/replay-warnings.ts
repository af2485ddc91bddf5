// A file can hold every packet and still replay as other traffic: its clock may be too coarse, or its packets too long.
import { figure } from '../base/text.js';
import type { TraceInfo } from '../trace/info.js';
import type { PacketsSlice } from '../trace/slice.js';
import type { CountWarning } from '../base/warning-counts.js';
import type { Totals, Writer } from './format.js';
import type { WriteOptions } from './write-options.js';

type Origin = Pick<TraceInfo, 'start'>;
type Check = (packets: PacketsSlice, countWarning: CountWarning, before: Totals) => void;

const MTU = 1500;
const LONGEST_FRAME = MTU + 14;
const LONGEST_PAYLOAD = MTU - 28;
const FCS_BYTES = 4;
/** Packets share a microsecond in pairs at any rate, which no queue notices. This many in one are a burst. */
const MICROSECOND_BURST = 8;

/** How a format rounds times to milliseconds. */
interface MillisecondClock {
  millisecondOf(time: number): number;
  /** The time at which the next millisecond takes over, to well within a microsecond. */
  endOf(millisecond: number): number;
}

function countAbove(sizes: Uint32Array, limit: number): number {
  let count = 0;
  for (let row = 0; row < sizes.length; row++) if (sizes[row] > limit) count++;
  return count;
}

/** The packets that come later than the one before them, and are given the same millisecond. */
function countMerged(times: Float64Array, before: Totals, clock: MillisecondClock): number {
  let count = 0;
  let previous = before.lastTime;
  let current = before.rows > 0 ? clock.millisecondOf(previous) : NaN;
  // Rounding costs as much as writing the line, so a time that is clearly inside the current millisecond is spared it.
  let clearlyInside = -Infinity;
  for (let row = 0; row < times.length; previous = times[row++]) {
    const time = times[row];
    if (time >= clearlyInside) {
      const last = current;
      current = clock.millisecondOf(time);
      clearlyInside = clock.endOf(current) - 1e-6;
      if (current !== last) continue;
    }
    if (time > previous) count++;
  }
  return count;
}

/** The packets that are given the same microsecond as a whole burst before them. */
function countCrowded(times: Float64Array, origin: number): number {
  const microsecondOf = (time: number): number => Math.floor((time - origin) * 1e6 + 0.5);
  const [back, stride] = [MICROSECOND_BURST - 1, MICROSECOND_BURST / 2];
  let count = 0;
  for (let from = back; from < times.length; from += stride) {
    // The bursts that end in the next `stride` rows all hold these two, so most are ruled out together.
    if (times[from] - times[from - stride] >= 1e-6) continue;
    for (let row = from; row < Math.min(from + stride, times.length); row++) {
      if (times[row] > times[row - back] && microsecondOf(times[row]) === microsecondOf(times[row - back])) count++;
    }
  }
  return count;
}

function ns3Checks({ start }: Origin): Check[] {
  const merged =
    "packets now share a millisecond with the one before. ns-3's UdpTraceClient sends those in one burst, so a queue " +
    "may lose far more than the trace would make it lose: for exact times write txt, and play it with selfsim's ns3/trace-player.h";
  const clock: MillisecondClock = {
    millisecondOf: (time) => Math.max(1, Math.ceil(Math.floor((time - start) * 1e9 + 0.5) / 1e6)),
    endOf: (millisecond) => start + millisecond / 1000,
  };
  return [({ time }, warn, before) => warn(merged, countMerged(time, before, clock)), payloadCheck('UdpTraceClient')];
}

function payloadCheck(tool: string): Check {
  const what = `packets are over ${figure(LONGEST_PAYLOAD)} bytes. ${tool} sends a size as UDP payload, so at an MTU of ${MTU} IP splits each into fragments`;
  return ({ size }, warn) => warn(what, countAbove(size, LONGEST_PAYLOAD));
}

/** A burst that is split between two blocks may be missed, so the count is a lower bound. */
function microsecondCheck(origin: number, remedy: string): Check {
  const what = `or more packets now share a microsecond with ${MICROSECOND_BURST - 1} before them, and would replay in bursts: ${remedy}`;
  return ({ time }, warn) => warn(what, countCrowded(time, origin));
}

/** tcpreplay sends the bytes that a file keeps, so frames that `snaplen` has cut short always fit. */
function frameCheck({ snaplen = Infinity, stripFcs }: WriteOptions): Check {
  const what = `frames are over ${figure(LONGEST_FRAME)} bytes, so tcpreplay cannot send them at an MTU of ${MTU}`;
  return ({ size }, warn) => {
    if (snaplen <= LONGEST_FRAME) return;
    const tooLong = countAbove(size, LONGEST_FRAME + (stripFcs ? FCS_BYTES : 0));
    const beyondChecksum = stripFcs || tooLong === 0 ? tooLong : countAbove(size, LONGEST_FRAME + FCS_BYTES);
    warn(`${what}: if their sizes count the Ethernet checksum, \`stripFcs\` makes them fit`, tooLong - beyondChecksum);
    warn(`${what}: raise the MTU for the replay`, beyondChecksum);
  };
}

function mooncakeCheck({ start }: Origin): Check {
  const what =
    'requests now share a millisecond with the one before, and will be sent together: `timestampUnit` s keeps microseconds';
  const clock: MillisecondClock = {
    millisecondOf: (time) => Math.round(1000 * (time - start)),
    endOf: (millisecond) => start + (millisecond + 0.5) / 1000,
  };
  return ({ time }, warn, before) => warn(what, countMerged(time, before, clock));
}

/** Mahimahi has none: its file is a link's capacity in each millisecond, which rounding leaves as it is. */
const CHECKS: Record<string, ((info: Origin, options: WriteOptions) => Check[]) | undefined> = {
  ns3: ns3Checks,
  ns2: ({ start }) => [microsecondCheck(start, 'txt keeps nanoseconds')],
  bellcore: () => [microsecondCheck(0, 'txt keeps nanoseconds')],
  pcap: (_info, options) => [
    frameCheck(options),
    ...(options.precision === 'us' ? [microsecondCheck(0, '`precision` ns keeps them apart')] : []),
  ],
  'ditg-sizes': () => [payloadCheck('D-ITG')],
  mooncake: (info, { timestampUnit }) => (timestampUnit === 's' ? [] : [mooncakeCheck(info)]),
};

/** The same writer, which also counts the packets that the format's usual reader would not replay as they are. */
export function withReplayWarnings(writer: Writer, format: string, info: Origin, options: WriteOptions): Writer {
  const checks = CHECKS[format]?.(info, options) ?? [];
  if (checks.length === 0) return writer;
  return {
    ...writer,
    encode(block, out, countWarning, before) {
      writer.encode(block, out, countWarning, before);
      for (const check of checks) check(block as PacketsSlice, countWarning, before);
    },
  };
}
