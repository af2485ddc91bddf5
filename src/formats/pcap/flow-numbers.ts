// Numbers the flows of a capture, and gathers the marks that say which flow each packet belongs to.
import { FLOW_MARKS, type FlowMarks, RecentFlows } from '../../trace/flows.js';
import type { FrameHeaders } from './frame-headers.js';

/** Odd multipliers, for two hashes that do not depend on each other. */
const [LOW, HIGH] = [0x85ebca6b, 0xc2b2ae35];

function mix(hash: number, word: number, multiplier: number): number {
  const once = Math.imul(hash ^ word, multiplier);
  const twice = Math.imul(once ^ (once >>> 15), multiplier);
  return twice ^ (twice >>> 13);
}

function hash(address: Uint32Array, more: number, multiplier: number): number {
  let value = mix(mix(multiplier, address[0], multiplier), more, multiplier);
  if ((address[1] | address[2] | address[3]) === 0) return value;
  for (let word = 1; word < 4; word++) value = mix(value, address[word], multiplier);
  return value;
}

/** 53 bits, so a new flow is taken for one of those remembered about once in 2³⁴. */
function join(high: number, low: number): number {
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

function hostNumber(address: Uint32Array, version: number): number {
  return version === 6 ? join(hash(address, 0, HIGH), hash(address, 0, LOW)) : address[0];
}

export class FlowNumbers {
  private count = 0;
  /** Twice the flow's number, plus the side that sent its first packet. */
  private readonly flows = new RecentFlows<number>();
  private marks = FlowNumbers.columns(0);

  private static columns(rows: number): FlowMarks {
    return Object.fromEntries(FLOW_MARKS.map((name) => [name, new Float64Array(rows)])) as FlowMarks;
  }

  reserve(rows: number): void {
    this.marks = FlowNumbers.columns(rows);
  }

  add(row: number, frame: FrameHeaders): void {
    const { marks } = this;
    const { protocol, sport, dport } = frame;
    const src = hostNumber(frame.src, frame.version);
    const dst = hostNumber(frame.dst, frame.version);
    const sender = (protocol << 16) | sport;
    const receiver = (protocol << 16) | dport;
    // A sum is the same in both directions.
    const key = join(
      hash(frame.src, sender, HIGH) + hash(frame.dst, receiver, HIGH),
      hash(frame.src, sender, LOW) + hash(frame.dst, receiver, LOW),
    );
    const side = src < dst || (src === dst && sport <= dport) ? 0 : 1;
    const known = this.flows.get(key) ?? this.flows.add(key, 2 * this.count++ + side);
    marks.flow[row] = Math.floor(known / 2);
    marks.direction[row] = (known & 1) ^ side;
    marks.protocol[row] = protocol;
    marks.src[row] = src;
    marks.dst[row] = dst;
    marks.sport[row] = sport;
    marks.dport[row] = dport;
    marks.flags[row] = frame.flags;
  }

  /** A copy of the first rows. */
  take(rows: number): FlowMarks {
    return Object.fromEntries(FLOW_MARKS.map((name) => [name, this.marks[name].slice(0, rows)])) as FlowMarks;
  }
}
