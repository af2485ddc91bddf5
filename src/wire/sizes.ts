// How a trace's sizes become UDP payloads, and what that changes.
import type { CountWarning } from '../base/warning-counts.js';
import { figure } from '../base/text.js';
import { HEADER_BYTES, MAX_PAYLOAD, payloadBytes } from './datagram.js';

const ETHERNET_HEADER = 14;
const ETHERNET_CHECKSUM = 4;
const IP_AND_UDP_HEADERS = { 4: 28, 6: 48 };
const MTU = 1500;

/** The models' sizes of 64 to 1518 bytes are whole Ethernet frames. A capture's frames lack their checksum. */
export function defaultOverhead(family: 4 | 6, format: string | undefined): number {
  return ETHERNET_HEADER + IP_AND_UDP_HEADERS[family] + (format?.startsWith('pcap') ? 0 : ETHERNET_CHECKSUM);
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
