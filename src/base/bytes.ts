import { isUint8Array } from 'node:util/types';

export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

function plainBytes(view: ArrayBufferView): Uint8Array {
  return isUint8Array(view) ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/**
 * Copies all of `source` to the start of `target`. `TypedArray.set` moves shared memory a word at a time, or a byte
 * at a time when the two are not aligned alike; a fill with a pattern as long as the target is one memcpy.
 */
export function copyBytes(source: ArrayBufferView, target: ArrayBufferView): void {
  if (source.byteLength > 0) Buffer.prototype.fill.call(plainBytes(target), plainBytes(source), 0, source.byteLength);
}

/** Every thread is told of each new buffer, so small ones begin large enough to stay. */
const MIN_BYTES = 2 ** 13;

/** Where a sink's bytes lie. */
export interface Space {
  buffer: SharedArrayBuffer;
  /** 0, unless the buffer is that of the workers' shared WebAssembly memory. */
  offset: number;
  capacity: number;
}

export function wholeBuffer(buffer: SharedArrayBuffer): Space {
  return { buffer, offset: 0, capacity: buffer.byteLength };
}

/** The bytes `from` up to `to` of another buffer belong at the position `at` of a sink. */
export type Insertion = [at: number, from: number, to: number];

/** A growing run of bytes in shared memory: what a task writes for the next one, or for the output. */
export class ByteSink {
  length = 0;
  buffer!: SharedArrayBuffer;
  offset = 0;
  capacity = 0;
  /** Set if whoever reads this sink will have these bytes too, and will heed `insertion`. */
  insertable?: Uint8Array;
  insertion?: Insertion;

  /** `claim` finds a larger space when one is needed. Without it, or if it has none, that is a new buffer. */
  constructor(
    space = wholeBuffer(new SharedArrayBuffer(0)),
    private readonly claim?: (bytes: number) => Space | undefined,
  ) {
    this.moveTo(space);
  }

  moveTo({ buffer, offset, capacity }: Space): void {
    this.buffer = buffer;
    this.offset = offset;
    this.capacity = capacity;
  }

  /** Room for up to `bytes` more, which may hold older data. Add what you use of it to `length`. */
  reserve(bytes: number): Buffer {
    if (this.length + bytes > this.capacity) this.grow(bytes);
    return Buffer.from(this.buffer, this.offset + this.length, bytes);
  }

  append(data: ArrayBufferView): void {
    if (this.length + data.byteLength > this.capacity) this.grow(data.byteLength);
    copyBytes(data, new Uint8Array(this.buffer, this.offset + this.length, data.byteLength));
    this.length += data.byteLength;
  }

  /** As `append`, but data that lies in `insertable` is only noted. Use it once, for the largest column. */
  insert(data: ArrayBufferView): void {
    const { buffer, byteOffset = 0, length = 0 } = this.insertable ?? {};
    const [from, to] = [data.byteOffset - byteOffset, data.byteOffset - byteOffset + data.byteLength];
    if (data.buffer === buffer && from >= 0 && to <= length) this.insertion = [this.length, from, to];
    else this.append(data);
  }

  /** Appends `count` doubles for the caller to fill. `length` must be a multiple of 8. */
  doubles(count: number): Float64Array {
    const { buffer, byteOffset, length } = this.reserve(8 * count);
    this.length += length;
    return new Float64Array(buffer, byteOffset, count);
  }

  written(): Buffer {
    return Buffer.from(this.buffer, this.offset, this.length);
  }

  /** Pages that are never touched cost nothing, so ample room is cheaper than growing again. */
  private grow(bytes: number): void {
    const written = this.written();
    const capacity = Math.max(2 * (this.length + bytes), MIN_BYTES);
    this.moveTo(this.claim?.(capacity) ?? wholeBuffer(new SharedArrayBuffer(capacity)));
    copyBytes(written, this.written());
  }
}

/** A copy in memory that is not shared, and that nothing else views. */
export function copyOf(view: ArrayBufferView): Buffer<ArrayBuffer> {
  const copy = Buffer.allocUnsafeSlow(view.byteLength);
  copyBytes(view, copy);
  return copy;
}
