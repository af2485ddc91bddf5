// Gives a twin's packets to flows, and leaves their times as they are. stretch.ts says which flows there are, and
// kernels/flow-order which of them sends each packet.
import { Kernel } from '../../base/kernel.js';
import { lastAtMost } from '../../base/numeric/search.js';
import { HEADER_MARKS } from '../../trace/flows.js';
import { KIND_COLUMNS, type FlowMix } from './flow-kinds.js';
import { Stretch } from './stretch.js';
import type { TwinMethod, User, UserPackets } from './users.js';

/** The packets that are made at once. */
const PIECE_PACKETS = 2 ** 18;
const LINED_UP_AT_ONCE = 64;
/** The kernel's own: the packets that it looks ahead, and what it writes for each. */
const LOOKAHEAD = 256;
const HEADER_BYTES = 32;

/** kernels/flow-order. Its memory is laid out by its own `allocate`. */
interface Routines {
  allocate(bytes: number): number;
  freeAll(): void;
  beginStretch(old: number, seed: number, resizes: boolean): number;
  lineUp(order: number, ...flow: number[]): void;
  deal(
    order: number,
    row: number,
    end: number,
    rows: number,
    times: number,
    sizes: number,
    headers: number,
    hasMore: boolean,
  ): number;
  writeMarks(headers: number, rows: number, count: number, out: number): void;
}

/** How far a user has come. A later call goes on from there, and an earlier one begins its stretch again. */
interface Progress {
  stretch: Stretch;
  /** The first of its bins that has not been dealt. */
  bin: number;
  /** Whether the kernel has yet to get some of its flows. */
  hasMore: boolean;
  order: number;
}

let kernel: Kernel<Routines>;
/** The thread has one instance of the kernel, and it holds the flows of this twin. */
let owner: TwinFlows | undefined;

/** A block of the kernel's memory that grows as needed, and keeps its contents. */
class Block {
  address = 0;
  private bytes = 0;

  reserve(bytes: number): number {
    if (bytes <= this.bytes) return this.address;
    const address = kernel.call.allocate(1.5 * bytes);
    kernel.bytes(address, this.bytes).set(kernel.bytes(this.address, this.bytes));
    this.bytes = 1.5 * bytes;
    return (this.address = address);
  }
}

/** What a twin holds in the kernel's memory. `kinds` are the addresses of its kinds of flow. */
interface Memory extends Record<'times' | 'sizes' | 'headers' | 'rows' | 'marks', Block> {
  kinds: number[];
  users: Progress[];
}

function allocateFor({ kinds }: FlowMix): Memory {
  kernel ??= new Kernel<Routines>('flow-order');
  kernel.call.freeAll();
  const addresses = kinds.map((kind) => {
    const row = Float64Array.from([...KIND_COLUMNS.map((name) => kind[name]), ...kind.distances]);
    const address = kernel.call.allocate(row.byteLength);
    kernel.putAt(address, row);
    return address;
  });
  const [times, sizes, headers, rows, marks] = Array.from({ length: 5 }, () => new Block());
  return { kinds: addresses, users: [], times, sizes, headers, rows, marks };
}

/** The packets of one seed. Ask for those of each user in turn, from user 0, and then for their marks. */
export class TwinFlows {
  private memory!: Memory;
  /** The packets of all users so far. */
  private rows = 0;

  constructor(
    private readonly mix: FlowMix,
    private readonly method: TwinMethod,
    private readonly names: readonly string[],
  ) {}

  packets(user: User, from: number, to: number, interval: number): UserPackets {
    if (owner !== this) this.memory = allocateFor(this.mix);
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    owner = this;
    if (user.index === 0) this.rows = 0;
    const [{ bins }, { users, times, sizes }, first] = [this.mix, this.memory, this.rows];
    for (let index = Math.floor(from / bins); index * bins < to; index++) {
      const begin = Math.max(0, from - index * bins);
      let progress = users[user.index] as Progress | undefined;
      if (progress?.stretch.index !== index || progress.bin > begin) {
        const stretch = new Stretch(this.mix, this.method, user, index, interval);
        const order = kernel.call.beginStretch(progress?.order ?? 0, stretch.seed, this.mix.resizes);
        users[user.index] = progress = { stretch, bin: 0, hasMore: true, order };
      }
      while (progress.bin < begin) this.dealPiece(user, progress, begin, interval);
      const end = Math.min(bins, to - index * bins);
      while (progress.bin < end) this.rows += this.dealPiece(user, progress, end, interval);
    }
    const count = this.rows - first;
    // Memory that grew later would detach these views.
    if (this.names.length > 0) this.memory.marks.reserve(8 * this.rows * HEADER_MARKS.length);
    return {
      time: kernel.doubles(times.address + 8 * first, count),
      size: kernel.words(sizes.address + 4 * first, count),
    };
  }

  /** The marks of all users' packets, in `order` or else as they were made. They are views, valid until the next call. */
  marks(order?: Uint32Array): Record<string, Float64Array> | undefined {
    if (this.names.length === 0) return undefined;
    const [{ headers, rows, marks }, count] = [this.memory, this.rows];
    if (order) kernel.putAt(rows.reserve(4 * count), order);
    kernel.call.writeMarks(headers.address, order ? rows.address : 0, count, marks.address);
    const columns = HEADER_MARKS.map(
      (name, column) => [name, kernel.doubles(marks.address + 8 * count * column, count)] as const,
    );
    return Object.fromEntries(columns.filter(([name]) => this.names.includes(name)));
  }

  /** Deals some of the bins before `end`, after the rows so far, and returns the number of their packets. */
  private dealPiece(user: User, progress: Progress, end: number, interval: number): number {
    const { before, index } = progress.stretch;
    const [{ bins }, { bin: from, order }, { memory, rows }] = [this.mix, progress, this];
    const to = (progress.bin = Math.min(end, Math.max(from + 1, lastAtMost(before, before[from] + PIECE_PACKETS))));
    const count = before[to] - before[from];
    if (count === 0) return 0;
    const inView = Math.min(bins, 1 + lastAtMost(before, before[to] + LOOKAHEAD));
    const { time, size } = this.method.packets(user, index * bins + from, index * bins + inView, interval);
    const times = memory.times.reserve(8 * (rows + time.length)) + 8 * rows;
    const sizes = memory.sizes.reserve(4 * (rows + time.length)) + 4 * rows;
    const headers = memory.headers.reserve(HEADER_BYTES * (rows + count)) + HEADER_BYTES * rows;
    kernel.putAt(times, time);
    kernel.putAt(sizes, size);
    for (let row = 0; ; this.lineUp(progress)) {
      row = kernel.call.deal(order, row, count, time.length, times, sizes, headers, progress.hasMore);
      if (row === count) return count;
    }
  }

  private lineUp(progress: Progress): void {
    for (let lined = 0; lined < LINED_UP_AT_ONCE; lined++) {
      const next = progress.stretch.next();
      progress.hasMore = next !== undefined;
      if (!next) return;
      const { kind, packets, duration, due, flow, src, dst, sport, dport, seq, ack } = next;
      kernel.call.lineUp(
        progress.order,
        this.memory.kinds[kind],
        packets,
        duration,
        due,
        flow,
        src,
        dst,
        sport,
        dport,
        seq,
        ack,
      );
    }
  }
}
