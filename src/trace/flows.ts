// The two-way flows that packets belong to, as a capture's reader finds them and a twin makes them.
import type { PacketsSlice } from './slice.js';

export const [TCP, UDP] = [6, 17];
export const PROTOCOLS = new Map(
  Object.entries({ tcp: TCP, udp: UDP, icmp: 1, icmpv6: 58, gre: 47, esp: 50, sctp: 132 }),
);
export const [FIN, SYN, RST, PSH, ACK] = [1, 2, 4, 8, 16];
/** The protocol of a frame with no readable IP header. All such frames are one flow. */
export const NOT_IP = -1;
/** The hosts that a pcap has addresses for: host 0 is 198.18.0.1, and the last is 198.19.255.254. */
export const MAX_HOSTS = 2 ** 17 - 2;

/**
 * The marks that every slice has if its trace `hasFlows`. They are in `info.marks` only where the user asks for them.
 * - `flow`: both directions of one protocol, pair of hosts and pair of ports. A capture's count from 0 as they begin
 * - `direction`: 0 from the sender of the flow's first packet, and 1 back to it
 * - `protocol`: IP's number for it, or NOT_IP
 * - `src`, `dst`: this packet's sender and receiver. A twin's are below MAX_HOSTS; a capture's only tell hosts apart
 * - `sport`, `dport`: their ports, or 0
 * - `flags`: TCP's, or 0
 */
export const FLOW_MARKS = ['flow', 'direction', 'protocol', 'src', 'dst', 'sport', 'dport', 'flags'] as const;
export type FlowMarks = Record<(typeof FLOW_MARKS)[number], Float64Array>;

/** With these, a packet's headers depend on no other packet. The numbers are taken modulo 2³². */
export type HeaderMarks = FlowMarks & Record<'seq' | 'ack', Float64Array>;

/** The Ethernet, IPv4 and TCP headers of a written frame, and the most that IPv4 can carry beyond them. */
export const TCP_HEADERS = 54;
const LONGEST_PAYLOAD = 65_495;

/** How far a written segment advances its sender's `seq`. A SYN's further bytes are options, and not payload. */
export function sequenceLength(size: number, flags: number): number {
  return flags & SYN ? 1 : Math.min(LONGEST_PAYLOAD, Math.max(0, size - TCP_HEADERS)) + (flags & FIN);
}

export function flowMarks({ marks }: PacketsSlice): FlowMarks {
  return marks as FlowMarks;
}

/** A flow is remembered at least until this many others have sent since its last packet, and at most twice as long. */
export const REMEMBERED_FLOWS = 2 ** 18;

/** A value for each flow that has sent lately, in bounded memory. No flow expires by the clock. */
export class RecentFlows<Value> {
  private young = new Map<number, Value>();
  private old = new Map<number, Value>();

  /** `onEnd` gets each value once, when its flow is forgotten or at `end`. */
  constructor(private readonly onEnd?: (value: Value) => void) {}

  get(key: number): Value | undefined {
    const young = this.young.get(key);
    if (young !== undefined) return young;
    const old = this.old.get(key);
    if (this.old.delete(key)) this.add(key, old as Value);
    return old;
  }

  add(key: number, value: Value): Value {
    if (this.young.size === REMEMBERED_FLOWS) this.age();
    this.young.set(key, value);
    return value;
  }

  end(): void {
    this.age();
    this.age();
  }

  private age(): void {
    for (const value of this.old.values()) this.onEnd?.(value);
    [this.old, this.young] = [this.young, new Map()];
  }
}
