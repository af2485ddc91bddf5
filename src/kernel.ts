import { readFileSync } from 'node:fs';
import { builtFile } from './built-file.js';
import { copyBytes } from './bytes.js';

const PAGE_BYTES = 65536;
const CACHE_LINE = 64;

const modules = new Map<string, WebAssembly.Module>();

/**
 * An instance of a module of kernels/, with a memory of its own that the caller lays out by `allocate`.
 * The module's index.ts exports `firstFreeByte()`. Growing the memory detaches older views of it.
 */
export class Kernel<Exports> {
  readonly call: Exports;
  /** The next address that `allocate` gives. Set it back to an earlier value to free what came after. */
  top: number;
  private readonly memory: WebAssembly.Memory;

  constructor(name: string) {
    const module = modules.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
    modules.set(name, module);
    const { exports } = new WebAssembly.Instance(module);
    this.call = exports as Exports;
    this.memory = exports.memory as WebAssembly.Memory;
    this.top = (exports.firstFreeByte as () => number)();
  }

  /** The address of `bytes` bytes, aligned to a cache line. They may hold older data. */
  allocate(bytes: number): number {
    const address = Math.ceil(this.top / CACHE_LINE) * CACHE_LINE;
    this.top = address + bytes;
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    return address;
  }

  /** Allocates a copy of `data`. */
  put(data: ArrayBufferView): number {
    const address = this.allocate(data.byteLength);
    this.putAt(address, data);
    return address;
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
