import { figure } from '../base/text.js';
import type { CountWarning } from '../base/warning-counts.js';

// The first bytes of every UDP payload that `send` makes. They fit in the shortest Ethernet frame. All are big-endian.
//
//   0      2          3     6          12         18
//   | kind | overhead | run | sequence | due (µs) | zeros …

const HEADER_BYTES = 18;
/** The most that UDP carries over IPv4. */
export const MAX_PAYLOAD = 65_507;
export const RUN_IDS = 2 ** 24;

/** "s1" and "S1" in ASCII. The digit is the version of this layout. */
const ORDINARY = 0x7331;
const LAST = 0x5331;

export interface Header {
  /** The bytes of the packet's size that are not in the payload. */
  overhead: number;
  /** Drawn for each run of `send`, so that a receiver can tell senders apart. */
  run: number;
  /** From 0. */
  sequence: number;
  /** Seconds after the run's first packet. */
  due: number;
  /** No packet follows in this run. */
  isLast: boolean;
}

export function writeHeader(payload: Buffer, { overhead, run, sequence, due, isLast }: Header): void {
  payload.writeUInt16BE(isLast ? LAST : ORDINARY, 0);
  payload[2] = overhead;
  payload.writeUIntBE(run, 3, 3);
  payload.writeUIntBE(sequence, 6, 6);
  payload.writeUIntBE(Math.round(due * 1e6), 12, 6);
}

/** Undefined for a datagram that `send` did not make. */
export function readHeader(payload: Buffer): Header | undefined {
  const kind = payload.length >= HEADER_BYTES ? payload.readUInt16BE(0) : undefined;
  if (kind !== ORDINARY && kind !== LAST) return undefined;
  return {
    overhead: payload[2],
    run: payload.readUIntBE(3, 3),
    sequence: payload.readUIntBE(6, 6),
    due: payload.readUIntBE(12, 6) / 1e6,
    isLast: kind === LAST,
  };
}

/** The length of the payload that makes a packet of this size, or comes nearest to it. */
export function payloadBytes(size: number, overhead: number): number {
  return Math.min(MAX_PAYLOAD, Math.max(HEADER_BYTES, size - overhead));
}

// How a trace's sizes become UDP payloads, and what that changes.

/** The models' sizes of 64 to 1518 bytes are whole Ethernet frames, with a header of 14 bytes and a checksum of 4. */
const ETHERNET_FRAMING = 18;
const IP_AND_UDP_HEADERS = { 4: 28, 6: 48 };
const MTU = 1500;

/** `framing` is the bytes of a size that lie outside its IP packet. */
export function defaultOverhead(family: 4 | 6, framing = ETHERNET_FRAMING): number {
  return framing + IP_AND_UDP_HEADERS[family];
}

/** Returns the bytes that the packets will have, and counts those that cannot have their size or will be fragmented. */
export function checkSizes(sizes: Uint32Array, overhead: number, family: 4 | 6, countWarning: CountWarning): number {
  let [bytes, raised, cut, fragmented] = [0, 0, 0, 0];
  for (const size of sizes) {
    const payload = payloadBytes(size, overhead);
    bytes += payload + overhead;
    if (payload + overhead > size) raised++;
    if (payload + overhead < size) cut++;
    if (payload + IP_AND_UDP_HEADERS[family] > MTU) fragmented++;
  }
  const least = `${overhead + HEADER_BYTES} bytes, which the \`overhead\` of ${overhead} and selfsim's own header take`;
  countWarning(`packets are lengthened to ${least}`, raised);
  countWarning(`packets are cut to ${figure(overhead + MAX_PAYLOAD)} bytes, the most that UDP carries`, cut);
  countWarning(`packets are too long for an MTU of ${MTU}, where IP splits each into fragments`, fragmented);
  return bytes;
}
