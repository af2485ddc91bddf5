// The two-way flows that packets belong to, as a capture's reader finds them and a twin makes them.
import { type Note, note } from '../base/notes.js';
import type { PacketsSlice } from './slice.js';

export const [TCP, UDP] = [6, 17];
export const PROTOCOLS = new Map(
  Object.entries({ tcp: TCP, udp: UDP, icmp: 1, icmpv6: 58, gre: 47, esp: 50, sctp: 132 }),
);
export const [FIN, SYN, PSH, ACK] = [1, 2, 8, 16];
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
export const HEADER_MARKS = [...FLOW_MARKS, 'seq', 'ack'] as const;
export type HeaderMarks = Record<(typeof HEADER_MARKS)[number], Float64Array>;

/** The Ethernet, IPv4 and TCP headers of a written frame, and the most that IPv4 can carry beyond them. */
const TCP_HEADERS = 54;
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

/** A whole flow. Its hosts and ports are those of its first packet, and `forwardBytes` go that packet's way. */
export type FlowRecord = Record<
  Exclude<keyof FlowMarks, 'flags'> | 'start' | 'end' | 'packets' | 'bytes' | 'forwardBytes',
  number
>;

/** Sums the packets of each flow, in bounded memory. */
export class FlowRecords extends RecentFlows<FlowRecord> {
  addPackets(packets: PacketsSlice): void {
    const { time, size } = packets;
    const { flow, direction, protocol, src, dst, sport, dport } = flowMarks(packets);
    let record: FlowRecord | undefined;
    for (let row = 0; row < time.length; row++) {
      if (record?.flow !== flow[row]) record = this.get(flow[row]);
      record ??= this.add(flow[row], {
        flow: flow[row],
        direction: direction[row],
        protocol: protocol[row],
        src: src[row],
        dst: dst[row],
        sport: sport[row],
        dport: dport[row],
        start: time[row],
        end: time[row],
        packets: 0,
        bytes: 0,
        forwardBytes: 0,
      });
      record.end = time[row];
      record.packets++;
      record.bytes += size[row];
      if (direction[row] === record.direction) record.forwardBytes += size[row];
    }
  }
}

/**
 * The common services whose ports a twin keeps: those where Wireshark finds nothing malformed in a payload of zeros. For
 * DNS that takes a frame of 54 bytes. Any other service becomes OTHER_SERVICE, the port that discards.
 */
export const SERVICES: Record<number, number[]> = {
  [TCP]: [
    20, 21, 23, 25, 80, 110, 119, 139, 143, 179, 443, 445, 465, 554, 587, 853, 993, 995, 1935, 3389, 5432, 8080, 8443,
  ],
  [UDP]: [53, 80, 161, 443, 500, 514, 853, 1900, 3478, 5060],
};
export const OTHER_SERVICE = 9;

/** Wireshark takes this port for Elasticsearch's. */
const [FIRST_CLIENT_PORT, CLAIMED_PORT] = [49_152, 54_328];

/** The dynamic ports in turn. They repeat after 16,384. */
export function clientPort(index: number): number {
  const port = FIRST_CLIENT_PORT + (index % 2 ** 14);
  return port === CLAIMED_PORT ? FIRST_CLIENT_PORT - 1 : port;
}

/** What a list of a capture's or a twin's flows has beside times, hosts and sizes. */
export const FLOW_LIST_MARKS = ['duration', 'packets', 'protocol', 'sport', 'dport'].map((name) => ({
  name,
  type: 'number' as const,
}));

/** A twin's flows are dealt onto its own counts, so they are lost where `option` changes those. */
export function noFlowsNote(option: string): Note {
  return note('flows-dropped', `with \`${option}\`, the twin's packets are not divided into its flows`);
}
