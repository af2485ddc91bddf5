// The classic pcap format, version 2.4, little-endian. kernels/writers/pcap.ts lays out the records.
import { invalidOption } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { type HeaderMarks, TCP } from '../../trace/flows.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { countAbove, microsecondCheck, MTU } from '../replay-checks.js';
import { type ReplayCheck, type Writer, unrepresentable } from '../writer.js';

interface PcapSettings {
  snaplen?: number;
  precision?: 'us' | 'ns';
  stripFcs?: boolean;
}

const PRECISIONS = { us: { magic: 0xa1b2c3d4, perSecond: 1e6 }, ns: { magic: 0xa1b23c4d, perSecond: 1e9 } };
const VERSION = 2 | (4 << 16);
const LINK_TYPE_ETHERNET = 1;
const RECORD_HEADER = 16;
const FRAME_HEADERS = 42;
const FCS_BYTES = 4;
const LONGEST_FRAME = 262_144;
const LONGEST_SENT = MTU + 14;
/** 16,384 ports on each of 761 addresses. */
const SOURCES = 12_468_224;
/**
 * Several pieces are under way at once. Cutting a slice costs a copy of its columns, which is little beside whole frames;
 * headers get more room than a slice of the default length takes on average, so that few are cut. They differ little
 * in length, so one stands for `step` rows.
 */
const PIECES = { frames: { most: 4 * 2 ** 20, step: 1 }, headers: { most: 9 * 2 ** 20, step: 13 } };
const LONGEST_HEADERS = 128;

const LENGTHENED = `packets were lengthened to the ${FRAME_HEADERS} bytes that a frame's headers take`;
const OVERSIZE = 'packets were too long for IPv4, so their frames end in padding after a 65,535-byte datagram';

function problemWith(seconds: number, length: number, source: number): string {
  if (length > LONGEST_FRAME) return `its frame has ${figure(length)} bytes, and the most is ${figure(LONGEST_FRAME)}`;
  if (source >= SOURCES) return `its source is number ${figure(source)}, and the last is ${figure(SOURCES - 1)}`;
  return `its timestamp is ${figure(seconds)} s, and must be from 0 to under ${figure(2 ** 31)} s`;
}

function pieceEnds(
  sizes: Uint32Array,
  bytesOf: (size: number) => number,
  { most, step }: typeof PIECES.frames,
): number[] {
  const ends = [];
  for (let row = 0, bytes = 0; row < sizes.length; row += step) {
    if (bytes >= most) {
      ends.push(row);
      bytes = 0;
    }
    bytes += step * bytesOf(sizes[row]);
  }
  return [...ends, sizes.length];
}

/** In the order of kernels/writers/flow-headers.ts. */
function flowColumns({ marks }: PacketsSlice, trim: number): Float64Array[] {
  const { direction, protocol, src, dst, sport, dport, flags, seq, ack } = marks as HeaderMarks;
  if (trim > 0 && protocol.includes(TCP)) {
    throw invalidOption(
      '`stripFcs` would leave gaps in the sequence numbers of TCP: leave it out, or fit the twin without flows',
    );
  }
  return [direction, protocol, src, dst, sport, dport, flags, seq, ack];
}

/** tcpreplay sends the bytes that a file keeps, so frames that `snaplen` has cut short always fit. */
function frameCheck({ snaplen = Infinity, stripFcs }: PcapSettings): ReplayCheck {
  const what = `frames are over ${figure(LONGEST_SENT)} bytes, so tcpreplay cannot send them at an MTU of ${MTU}`;
  return ({ size }, warn) => {
    if (snaplen <= LONGEST_SENT) return;
    const tooLong = countAbove(size, LONGEST_SENT + (stripFcs ? FCS_BYTES : 0));
    const beyondChecksum = stripFcs || tooLong === 0 ? tooLong : countAbove(size, LONGEST_SENT + FCS_BYTES);
    warn(`${what}: if their sizes count the Ethernet checksum, \`stripFcs\` makes them fit`, tooLong - beyondChecksum);
    warn(`${what}: raise the MTU for the replay`, beyondChecksum);
  };
}

export function pcapWriter({ epoch = 0, hasFlows = false }: TraceInfo, options: PcapSettings): Writer {
  const { snaplen = LONGEST_FRAME, precision = 'ns', stripFcs } = options;
  const { magic, perSecond } = PRECISIONS[precision];
  const trim = stripFcs ? FCS_BYTES : 0;
  const bytesPerRow = (size: number): number => RECORD_HEADER + Math.min(snaplen, Math.max(size - trim, FRAME_HEADERS));
  return {
    header: () => new Uint8Array(Uint32Array.of(magic, VERSION, 0, 0, snaplen, LINK_TYPE_ETHERNET).buffer),
    encode(packets: PacketsSlice, out, countWarning) {
      const { time, size, source } = packets;
      const { raised, lowered } = encodeRows(out, {
        doubles: time,
        sizes: size,
        sources: source,
        flowColumns: hasFlows ? flowColumns(packets, trim) : undefined,
        write: (call, row, end) => call.writeFrames(row, end, epoch, perSecond, snaplen, trim, hasFlows),
        fallback(row) {
          throw unrepresentable('pcap', time[row], problemWith(epoch + time[row], size[row] - trim, source[row]));
        },
      });
      if (raised > 0) countWarning(LENGTHENED, raised);
      if (lowered > 0) countWarning(OVERSIZE, lowered);
    },
    pieces({ size }: PacketsSlice) {
      const pieces = PIECES[snaplen > LONGEST_HEADERS ? 'frames' : 'headers'];
      return size.length * bytesPerRow(Infinity) <= pieces.most ? [size.length] : pieceEnds(size, bytesPerRow, pieces);
    },
    replayChecks: [
      frameCheck(options),
      ...(precision === 'us' ? [microsecondCheck(0, '`precision` ns keeps them apart')] : []),
    ],
    // Longer frames go in pieces, so they need not shorten the slice.
    bytesPerRow: (size) => Math.min(bytesPerRow(size), RECORD_HEADER + LONGEST_HEADERS),
  };
}
