// What the pcap and pcapng readers share.
import { counted, figure } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import { type PacketContents, epochFor, peek, type PacketRows, type Reading } from '../reader.js';

/** No link carries a packet this long, so a record that claims more is damaged. */
export const MAX_RECORD_BYTES = 2 ** 24;
/** A pcap record with no data. */
const SHORTEST_RECORD = 16;

/** The link's header, by the link type of tcpdump.org: loopback, Ethernet, raw IP, and Linux's cooked captures. */
const LINK_HEADERS: Record<number, number> = { 0: 4, 1: 14, 101: 0, 113: 16, 228: 0, 229: 0, 276: 20 };
const ETHERNET = 1;
const VLAN_TAGS = [0x8100, 0x88a8];
const MAX_TAGS = 4;
const TCP = 6;
const UDP = 17;

/**
 * The headers that every segment of a frame would repeat: the length of the link's × 256 + that of the IP and transport
 * headers, or 0 if they were not captured.
 */
function headerLengths(window: DataView, at: number, captured: number, linkType: number): number {
  const byte = (offset: number): number => (offset < captured ? window.getUint8(at + offset) : NaN);
  let link = LINK_HEADERS[linkType];
  if (link === undefined) return 0;
  for (let tags = 0; linkType === ETHERNET && tags < MAX_TAGS; tags++) {
    if (VLAN_TAGS.includes(256 * byte(link - 2) + byte(link - 1))) link += 4;
  }
  const version = byte(link) >> 4;
  const [ip, protocol] = version === 4 ? [4 * (byte(link) & 15), byte(link + 9)] : [40, byte(link + 6)];
  const transport = protocol === TCP ? 4 * Math.floor(byte(link + ip + 12) / 16) : protocol === UDP ? 8 : 0;
  return (version === 4 || version === 6) && !Number.isNaN(protocol + transport) ? 256 * link + ip + transport : 0;
}

/** Gathers the packets of a capture, batch by batch. */
export class Capture {
  packets = 0;
  private epoch = NaN;
  private rows = 0;
  private metZeros = false;
  private time = new Float64Array(0);
  private size = new Uint32Array(0);
  /** Set if `segment` needs them. */
  private readonly headers?: number[];

  constructor(
    private readonly input: ByteReader,
    private readonly reading: Reading,
  ) {
    if (reading.options.segment) this.headers = [];
  }

  add(seconds: number, ticks: number, ticksPerSecond: number, size: number): void {
    if (this.packets++ === 0) this.epoch = epochFor(seconds);
    // One rounding, so the time is the double that its decimal text would give.
    this.time[this.rows] = ((seconds - this.epoch) * ticksPerSecond + ticks) / ticksPerSecond;
    this.size[this.rows++] = size;
  }

  /** The frame of the packet that is added next. */
  addFrame(window: DataView, at: number, captured: number, linkType: number): void {
    this.headers?.push(headerLengths(window, at, captured, linkType));
  }

  /** `at` is the record's place in the window. */
  damaged(problem: string, at: number): Error {
    const place = `byte ${figure(this.input.offset + at)} (after ${counted(this.packets, 'packet')})`;
    return this.reading.error(`${problem}, so the file is damaged`, place);
  }

  tooLong(bytes: number, at: number): Error {
    return this.damaged(`a record claims ${figure(bytes)} bytes where the limit is ${figure(MAX_RECORD_BYTES)}`, at);
  }

  /** A crash can leave zeros where the last records should be. Returns `at`, for `scan` to return. */
  endAtZeros(at: number): number {
    this.reading.cutOff(`by zeros after ${counted(this.packets, 'packet')}`);
    this.metZeros = true;
    return at;
  }

  /** `scan` adds the packets of the whole records in a window, and returns the bytes that they take. */
  async read(scan: (window: DataView) => number): Promise<PacketContents> {
    const [, blocks] = await peek(this.blocks(scan));
    return {
      kind: 'packets',
      info: { kind: 'packets', start: 0, ...(this.epoch > 0 && { epoch: this.epoch }) },
      blocks,
      areFrames: true,
    };
  }

  private async *blocks(scan: (window: DataView) => number): AsyncGenerator<PacketRows> {
    const { input } = this;
    do {
      const most = Math.ceil(input.bytes.length / SHORTEST_RECORD);
      if (most > this.time.length) [this.time, this.size] = [new Float64Array(2 * most), new Uint32Array(2 * most)];
      this.rows = 0;
      input.consume(scan(input.view()));
      if (this.rows === 0) continue;
      const [time, size] = [this.time.slice(0, this.rows), this.size.slice(0, this.rows)];
      yield {
        kind: 'packets',
        start: time[0],
        time,
        size,
        source: new Uint32Array(this.rows),
        headers: this.headers?.splice(0),
      };
    } while (!this.metZeros && (await input.more()));
    if (input.bytes.length > 0) this.reading.cutOff(`in the record after ${counted(this.packets, 'packet')}`);
  }
}
