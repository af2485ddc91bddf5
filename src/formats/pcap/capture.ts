// What the pcap and pcapng readers share.
import { counted, figure } from '../../base/text.js';
import { NOT_IP } from '../../trace/flows.js';
import type { TraceInfo } from '../../trace/info.js';
import type { ByteReader } from '../byte-reader.js';
import { type PacketContents, epochFor, peek, type PacketRows, type Reading } from '../reader.js';
import { FlowNumbers } from './flow-numbers.js';
import { FrameHeaders } from './frame-headers.js';
import { frameFilter, type FrameTest, type Link } from './where.js';

/** No link carries a packet this long, so a record that claims more is damaged. */
export const MAX_RECORD_BYTES = 2 ** 24;
/** A pcap record with no data. */
const SHORTEST_RECORD = 16;

/** A capture's link header is the longest among this many frames from its start. */
const LINK_SAMPLE = 256;
/** A longer frame may have to be split into segments, each with its headers. */
const LONGEST_PLAIN_FRAME = 1600;
/** The marks that a user can ask for. */
const MARKS = ['flow', 'direction', 'protocol', 'sport', 'dport'];

/** Gathers the packets of a capture, batch by batch. It reads a frame's headers only where they are needed. */
export class Capture {
  /** Those in the file so far, whether or not they are kept. */
  packets = 0;
  private kept = 0;
  private notIp = 0;
  private epoch = NaN;
  private rows = 0;
  private metZeros = false;
  private hasHeaders = false;
  private time = new Float64Array(0);
  private size = new Uint32Array(0);
  /** The length of the link's header × 256 + that of the IP and transport headers, or 0 where they were not read. */
  private headers = new Uint32Array(0);
  private readonly frame = new FrameHeaders();
  private readonly keeps?: FrameTest;
  private readonly flows?: FlowNumbers;
  private readonly readsAll: boolean;

  constructor(
    private readonly input: ByteReader,
    private readonly reading: Reading,
  ) {
    const { withFlows, marks, segment } = reading.options;
    this.keeps = frameFilter(reading);
    if (withFlows || marks) this.flows = new FlowNumbers();
    this.readsAll = Boolean(this.keeps ?? this.flows ?? segment);
  }

  /** Whether the frame is kept. If so, its packet must be added next. */
  takes(window: DataView, at: number, captured: number, size: number, link: Link): boolean {
    const isEarly = this.packets++ < LINK_SAMPLE;
    const isWanted = this.readsAll || isEarly || size > LONGEST_PLAIN_FRAME;
    return !isWanted || this.readHeaders(window, at, captured, link);
  }

  /** Apart from `takes`, so that the loop over the records is small and quick to compile. */
  private readHeaders(window: DataView, at: number, captured: number, link: Link): boolean {
    const { frame, reading } = this;
    frame.read(window, at, captured, link.linkType);
    this.hasHeaders = true;
    if (this.packets <= LINK_SAMPLE) reading.linkHeader = Math.max(frame.linkLength, reading.linkHeader ?? 0);
    if (this.keeps && !this.keeps(frame, link)) return false;
    if (frame.upperLength < 256) this.headers[this.rows] = 256 * frame.linkLength + frame.upperLength;
    if (frame.protocol === NOT_IP) this.notIp++;
    this.flows?.add(this.rows, frame);
    return true;
  }

  add(seconds: number, ticks: number, ticksPerSecond: number, size: number): void {
    if (this.kept++ === 0) this.epoch = epochFor(seconds);
    // One rounding, so the time is the double that its decimal text would give.
    this.time[this.rows] = ((seconds - this.epoch) * ticksPerSecond + ticks) / ticksPerSecond;
    this.size[this.rows++] = size;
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
    const { withFlows, marks } = this.reading.options;
    const info: TraceInfo = { kind: 'packets', start: 0, ...(this.epoch > 0 && { epoch: this.epoch }) };
    if (withFlows) info.hasFlows = true;
    if (marks) info.marks = MARKS.map((name) => ({ name, type: 'number' }));
    return { kind: 'packets', info, blocks, areFrames: true };
  }

  private async *blocks(scan: (window: DataView) => number): AsyncGenerator<PacketRows> {
    const { input, reading } = this;
    do {
      const most = Math.ceil(input.bytes.length / SHORTEST_RECORD);
      if (most > this.time.length) this.reserve(2 * most);
      input.consume(scan(input.view()));
      if (this.rows > 0) yield this.take();
    } while (!this.metZeros && (await input.more()));
    if (input.bytes.length > 0) reading.cutOff(`in the record after ${counted(this.packets, 'packet')}`);
    if (this.keeps && this.kept === 0) {
      throw reading.error(`none of its ${counted(this.packets, 'packet')} matches \`where\``);
    }
    if (this.keeps) reading.describe(`\`where\` kept ${counted(this.kept, 'packet')} of ${figure(this.packets)}`);
    if (this.flows && this.notIp > 0) {
      reading.describe(`${counted(this.notIp, 'packet')} with no readable IP header, counted as one flow`);
    }
  }

  private reserve(rows: number): void {
    [this.time, this.size, this.headers] = [new Float64Array(rows), new Uint32Array(rows), new Uint32Array(rows)];
    this.flows?.reserve(rows);
  }

  private take(): PacketRows {
    const { rows } = this;
    const [time, size] = [this.time.slice(0, rows), this.size.slice(0, rows)];
    const headers = this.hasHeaders ? this.headers.slice(0, rows) : [];
    this.headers.fill(0, 0, headers.length);
    [this.rows, this.hasHeaders] = [0, false];
    const marks = this.flows && { marks: this.flows.take(rows) };
    return { kind: 'packets', start: time[0], time, size, source: new Uint32Array(rows), headers, ...marks };
  }
}
