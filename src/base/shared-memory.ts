// One WebAssembly memory that all the workers of a pool share. A kernel that runs in it reads and writes the buffers
// there in place. It holds 4 GB at most, so whatever uses it must also work without it, by copies.
import type { ByteSink, Space } from './bytes.js';
import { Kernel, PAGE_BYTES, reserving } from './kernel.js';

/** The first pages hold the kernel's constants. The last is left out, so that the end of any data is a 32-bit address. */
const PAGES = { initial: 2, maximum: 2 ** 16 - 1 };
/** The least that a kernel claims at a time. Pages that are never touched cost nothing. */
const REGION_BYTES = 2 ** 21;

export function createSharedMemory(): WebAssembly.Memory {
  return reserving(() => new WebAssembly.Memory({ ...PAGES, shared: true }));
}

/** Thrown when the shared memory has no room for what a kernel allocates. */
export class SharedMemoryFull extends Error {}

/** A thread's side of the memory. */
export class SharedMemory {
  /** Set in a worker. */
  static ofThread?: SharedMemory;
  /** The memory has a new buffer each time that it grows, and the older ones stay valid. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  constructor(readonly memory: WebAssembly.Memory) {}

  /** A space that is the caller's for good, or undefined if the memory is full. Growing the memory is atomic. */
  readonly claim = (bytes: number): Space | undefined => {
    const pages = Math.ceil(bytes / PAGE_BYTES);
    try {
      return this.spaceAt(PAGE_BYTES * this.memory.grow(pages), PAGE_BYTES * pages);
    } catch {
      return undefined;
    }
  };

  spaceAt(offset: number, capacity: number): Space {
    // Another thread's growth may not have reached this one yet.
    if (this.memory.buffer.byteLength < offset + capacity) this.memory.grow(0);
    const { buffer } = this.memory;
    this.buffers.add(buffer);
    return { buffer: buffer as ArrayBufferLike as SharedArrayBuffer, offset, capacity };
  }

  holds({ buffer }: ArrayBufferView): boolean {
    return this.buffers.has(buffer);
  }
}

/** An instance that allocates from regions that it claims, since what follows them may be another thread's. */
export class SharedKernel<Exports> extends Kernel<Exports> {
  /** In the order of their addresses, so `top` means what it does in any kernel. */
  private readonly regions: Space[] = [];

  constructor(
    name: string,
    private readonly shared: SharedMemory,
  ) {
    super(`${name}.shared`, shared.memory);
  }

  override allocate(bytes: number): number {
    const fits = ({ offset, capacity }: Space): boolean =>
      Math.max(offset, this.alignedTop) + bytes <= offset + capacity;
    const region = this.regions.find(fits) ?? this.shared.claim(Math.max(REGION_BYTES, 2 * bytes));
    if (!region) throw new SharedMemoryFull();
    if (!this.regions.includes(region)) this.regions.push(region);
    this.top = Math.max(region.offset, this.top);
    return super.allocate(bytes);
  }

  override read(data: ArrayBufferView): number {
    return this.shared.holds(data) ? data.byteOffset : super.read(data);
  }

  override append(out: ByteSink, most: number, write: (address: number) => number): void {
    const room = out.reserve(most);
    if (this.shared.holds(room)) out.length += (write(room.byteOffset) >>> 0) - room.byteOffset;
    else super.append(out, most, write);
  }
}
