import { bytesOf } from '../../base/bytes.js';
import { counted, figure } from '../../base/text.js';
import { Capture, MAX_RECORD_BYTES } from '../pcap/capture.js';
import type { Link } from '../pcap/where.js';
import type { PacketRows, Reader, Reading } from '../reader.js';

/** A capture that dropped up to this share of its packets still shows the traffic. */
const FEW_DROPS = 0.01;
const SECTION = 0x0a0d0d0a;
const INTERFACE = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const STATISTICS = 5;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const NAME_OPTION = 2;
const RESOLUTION_OPTION = 9;
const OFFSET_OPTION = 14;
/** Of a packet: those lost since the one before. Of statistics: those that the interface and the system have lost so far. */
const DROP_OPTIONS = { packet: 4, interface: 5, system: 7 };
/** A block's type and its length, which comes again at its end. */
const FRAMING = 12;
const SHORTEST = { section: 28, interface: 20, packet: 32, statistics: 24 };
const MAX_INTERFACES = 2 ** 16;

interface Interface extends Link {
  ticksPerSecond: number;
  /** Whole seconds to add. */
  offset: number;
  /** The packets that it dropped, as its packets say and as its statistics do. */
  drops: { between: number; interface: number; system: number };
}

class Blocks {
  untimed = 0;
  private little = true;
  private interfaces: Interface[] = [];
  private droppedEarlier = 0;
  /** The first packet that follows a drop. */
  firstAfterDrop?: number;

  constructor(
    private readonly capture: Capture,
    private readonly reading: Reading,
  ) {}

  /** The packets that were lost before they reached the file. */
  dropped(): number {
    const lost = this.interfaces.map(({ drops }) => Math.max(drops.between, drops.interface + drops.system));
    return lost.reduce((sum, count) => sum + count, this.droppedEarlier);
  }

  scan(window: DataView): number {
    const { capture } = this;
    let at = 0;
    while (at + FRAMING <= window.byteLength) {
      const type = window.getUint32(at, this.little);
      if (type === SECTION) this.readByteOrder(window, at);
      const length = window.getUint32(at + 4, this.little);
      if (type === 0 && length === 0) return capture.endAtZeros(at);
      if (length > MAX_RECORD_BYTES) throw capture.tooLong(length, at);
      if (length < FRAMING || length % 4 !== 0) throw capture.damaged(`a block claims ${length} bytes`, at);
      if (at + length > window.byteLength) break;
      if (window.getUint32(at + length - 4, this.little) !== length) {
        throw capture.damaged("a block's two lengths differ", at);
      }
      if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET) this.readPacket(window, at, length, type);
      else if (type === SECTION) this.readSection(window, at, length);
      else if (type === INTERFACE) this.readInterface(window, at, length);
      else if (type === STATISTICS) this.readStatistics(window, at, length);
      else if (type === SIMPLE_PACKET) this.passUntimed();
      at += length;
    }
    return at;
  }

  private readByteOrder(window: DataView, at: number): void {
    this.little = window.getUint32(at + 8, true) === BYTE_ORDER_MAGIC;
    if (window.getUint32(at + 8, this.little) !== BYTE_ORDER_MAGIC) {
      throw this.capture.damaged('a section has no byte-order mark', at);
    }
  }

  private readSection(window: DataView, at: number, length: number): void {
    if (length < SHORTEST.section) throw this.capture.damaged('a section header is too short', at);
    const version = window.getUint16(at + 12, this.little);
    if (version !== 1) throw this.reading.error(`this is pcapng version ${version}, and only version 1 can be read`);
    this.droppedEarlier = this.dropped();
    this.interfaces = [];
  }

  private readInterface(window: DataView, at: number, length: number): void {
    if (length < SHORTEST.interface) throw this.capture.damaged('an interface block is too short', at);
    if (this.interfaces.length === MAX_INTERFACES) throw this.capture.damaged('a section has too many interfaces', at);
    const drops = { between: 0, interface: 0, system: 0 };
    const linkType = window.getUint16(at + 8, this.little);
    const link: Interface = { linkType, id: this.interfaces.length, ticksPerSecond: 1e6, offset: 0, drops };
    const isWhole = this.readOptions(window, at + 16, at + length - 4, (code, value, bytes) => {
      if (code === NAME_OPTION)
        [link.name] = bytesOf(window)
          .toString('utf8', value, value + bytes)
          .split('\0');
      if (code === RESOLUTION_OPTION && bytes === 1) {
        const resolution = window.getUint8(value);
        link.ticksPerSecond = resolution & 0x80 ? Number(1n << BigInt(resolution & 0x7f)) : Number(`1e${resolution}`);
        if (link.ticksPerSecond > 2 ** 64) throw this.capture.damaged("an interface's clock is impossibly fine", at);
      }
      if (code === OFFSET_OPTION && bytes === 8) link.offset = Number(window.getBigInt64(value, this.little));
    });
    if (!isWhole) throw this.capture.damaged('an option runs past its block', at);
    this.interfaces.push(link);
  }

  /** False if an option runs past `end`. */
  private readOptions(
    window: DataView,
    from: number,
    end: number,
    use: (code: number, value: number, bytes: number) => void,
  ): boolean {
    for (let option = from; option < end;) {
      const code = window.getUint16(option, this.little);
      const bytes = window.getUint16(option + 2, this.little);
      if (code === 0) break;
      if (option + 4 + bytes > end) return false;
      use(code, option + 4, bytes);
      option += 4 + 4 * Math.ceil(bytes / 4);
    }
    return true;
  }

  /** A count of 64 bits. Some writers fill it with ones where they do not know. */
  private countAt(window: DataView, at: number, bytes: number): number {
    const count = bytes === 8 ? Number(window.getBigUint64(at, this.little)) : 0;
    return Number.isSafeInteger(count) ? count : 0;
  }

  private readStatistics(window: DataView, at: number, length: number): void {
    const drops =
      length < SHORTEST.statistics ? undefined : this.interfaces[window.getUint32(at + 8, this.little)]?.drops;
    if (!drops) return;
    this.readOptions(window, at + 20, at + length - 4, (code, value, bytes) => {
      if (code === DROP_OPTIONS.interface) drops.interface = this.countAt(window, value, bytes);
      if (code === DROP_OPTIONS.system) drops.system = this.countAt(window, value, bytes);
    });
  }

  private readDrops(window: DataView, from: number, end: number, { drops }: Interface): void {
    this.readOptions(window, from, end, (code, value, bytes) => {
      if (code === DROP_OPTIONS.packet) drops.between += this.countAt(window, value, bytes);
    });
    if (drops.between > 0) this.firstAfterDrop ??= this.capture.packets + 1;
  }

  private readPacket(window: DataView, at: number, length: number, type: number): void {
    const { capture, little } = this;
    if (length < SHORTEST.packet || window.getUint32(at + 20, little) > length - SHORTEST.packet) {
      throw capture.damaged('a packet runs past its block', at);
    }
    const id = type === ENHANCED_PACKET ? window.getUint32(at + 8, little) : window.getUint16(at + 8, little);
    if (id >= this.interfaces.length)
      throw capture.damaged(`a packet names interface ${id}, which is not described`, at);
    const size = window.getUint32(at + 24, little);
    if (size > MAX_RECORD_BYTES) throw capture.tooLong(size, at);
    const { ticksPerSecond, offset } = this.interfaces[id];
    const captured = window.getUint32(at + 20, little);
    const options = at + 28 + ((captured + 3) & ~3);
    if (options < at + length - 4 && type === ENHANCED_PACKET)
      this.readDrops(window, options, at + length - 4, this.interfaces[id]);
    if (!capture.takes(window, at + 28, captured, size, this.interfaces[id])) return;
    const high = window.getUint32(at + 12, little);
    const low = window.getUint32(at + 16, little);
    if (ticksPerSecond > 1e9) {
      const [ticks, perSecond] = [(BigInt(high) << 32n) + BigInt(low), BigInt(ticksPerSecond)];
      capture.add(offset + Number(ticks / perSecond), Number(ticks % perSecond), ticksPerSecond, size);
      return;
    }
    // Long division of the 64-bit count in two steps, each within the 53 bits of a double.
    const upper = high * 2 ** 16 + (low >>> 16);
    const upperSeconds = Math.floor(upper / ticksPerSecond);
    const lower = (upper - upperSeconds * ticksPerSecond) * 2 ** 16 + (low & 0xffff);
    const seconds = Math.floor(lower / ticksPerSecond);
    capture.add(offset + upperSeconds * 2 ** 16 + seconds, lower - seconds * ticksPerSecond, ticksPerSecond, size);
  }

  private passUntimed(): void {
    if (this.reading.options.missing !== 'skip') {
      const place = `packet ${this.capture.packets + 1}`;
      throw this.reading.error(
        'a simple packet block has no timestamp',
        place,
        '`missing` skip leaves such packets out',
      );
    }
    this.untimed++;
  }
}

export const read: Reader = async (input, reading) => {
  const capture = new Capture(input, reading);
  const parser = new Blocks(capture, reading);
  const { blocks, ...contents } = await capture.read((window) => parser.scan(window));
  async function* thenWarn(): AsyncGenerator<PacketRows> {
    yield* blocks;
    if (parser.untimed > 0)
      reading.report({
        code: 'lines-left-out',
        says: `left out ${counted(parser.untimed, 'packet')} with no timestamp`,
      });
    if (parser.dropped() === 0) return;
    const first = parser.firstAfterDrop ? `, first before packet ${figure(parser.firstAfterDrop)}` : '';
    const share = `${figure((100 * parser.dropped()) / (parser.dropped() + capture.packets), 3)}% of all`;
    const problem = `the capture itself dropped ${counted(parser.dropped(), 'packet')} (${share})${first}`;
    if (parser.dropped() > FEW_DROPS * capture.packets) reading.incomplete(problem);
    else reading.report({ code: 'part-read', says: problem });
  }
  return { ...contents, blocks: thenWarn() };
};
