import { readFileSync } from 'node:fs';
import { builtFile } from './built-file.js';
import { type ByteSink, copyBytes } from './bytes.js';
import { messageOf, SelfsimError } from './errors.js';

export const PAGE_BYTES = 65536;
const CACHE_LINE = 64;

const modules = new Map<string, WebAssembly.Module>();

const OUT_OF_MEMORY =
  'WebAssembly cannot get its memory. Under "ulimit -v", raise the limit or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later); fewer `workers` need less';

/** V8 reserves 10 GB of addresses for each instance, however little it uses, so this can fail on an idle machine. */
export function reserving<Result>(reserve: () => Result): Result {
  try {
    return reserve();
  } catch (error) {
    throw /out of memory|unable to grow/i.test(messageOf(error))
      ? new SelfsimError('WORKER_FAILED', OUT_OF_MEMORY)
      : error;
  }
}

/**
 * An instance of a module of kernels/, with a memory of its own that the caller lays out by `allocate`.
 * The module's index.ts exports `firstFreeByte()`. Growing the memory detaches older views of it.
 */
export class Kernel<Exports> {
  readonly call: Exports;
  /** The next address that `allocate` returns. Set it back to an earlier value to free what came after. */
  top: number;
  private readonly memory: WebAssembly.Memory;

  /** `memory` is for a module that imports its memory. */
  constructor(name: string, memory?: WebAssembly.Memory) {
    const module = modules.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
    modules.set(name, module);
    const { exports } = reserving(() => new WebAssembly.Instance(module, memory && { env: { memory } }));
    this.call = exports as Exports;
    this.memory = exports.memory as WebAssembly.Memory;
    this.top = (exports.firstFreeByte as () => number)();
  }

  protected get alignedTop(): number {
    return Math.ceil(this.top / CACHE_LINE) * CACHE_LINE;
  }

  /** The address of `bytes` bytes, aligned to a cache line. They may hold older data. */
  allocate(bytes: number): number {
    const address = this.alignedTop;
    this.top = address + bytes;
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) reserving(() => this.memory.grow(Math.ceil(missing / PAGE_BYTES)));
    return address;
  }

  /** Allocates a copy of `data`. */
  put(data: ArrayBufferView): number {
    const address = this.allocate(data.byteLength);
    this.putAt(address, data);
    return address;
  }

  /** An address at which the kernel may read `data`, but not change it. */
  read(data: ArrayBufferView): number {
    return this.put(data);
  }

  /** Appends to `out` what `write` writes at an address, which is `most` bytes at most. `write` returns their end. */
  append(out: ByteSink, most: number, write: (address: number) => number): void {
    const { top } = this;
    const address = this.allocate(most);
    out.append(this.bytes(address, (write(address) >>> 0) - address));
    this.top = top;
  }

  putAt(address: number, data: ArrayBufferView): void {
    copyBytes(data, this.bytes(address, data.byteLength));
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, length);
  }

  doubles(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }
}
