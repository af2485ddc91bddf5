/** Readers work through about this many bytes between two waits. */
const BATCH_BYTES = 2 ** 18;

/** A file that can be read at any position. */
export interface SeekableFile {
  size: number;
  readAt(position: number, length: number): Promise<Buffer>;
}

/** A window that slides over a stream of bytes. A chunk is copied at once, so its source may reuse it. */
export class ByteReader {
  /** What has arrived and is not consumed. The next `fill` overwrites it. */
  bytes: Buffer = Buffer.alloc(0);
  /** The position in the stream of the first of `bytes`. */
  offset = 0;
  /** Whether `bytes` is all that is left. */
  ended = false;
  private store: Buffer = this.bytes;
  private readonly chunks: AsyncIterator<Uint8Array>;

  /** `file` is given if the bytes are those of a regular file, or of an array. */
  constructor(
    chunks: AsyncIterable<Uint8Array>,
    readonly file?: SeekableFile,
  ) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** Waits until the window holds `length` bytes. False if the stream ends first. */
  async fill(length: number): Promise<boolean> {
    if (this.bytes.length >= length || this.ended) return this.bytes.length >= length;
    let held = this.bytes.copy(this.store);
    while (held < length && !this.ended) {
      const { done, value: chunk } = await this.chunks.next();
      if (done) this.ended = true;
      else {
        // The store grows with what arrives, never with what a damaged header claims.
        if (held + chunk.length > this.store.length) {
          const larger = Buffer.allocUnsafeSlow(2 * (held + chunk.length));
          this.store.copy(larger, 0, 0, held);
          this.store = larger;
        }
        this.store.set(chunk, held);
        held += chunk.length;
      }
    }
    this.bytes = this.store.subarray(0, held);
    return held >= length;
  }

  /** Adds a batch to the window, and tells whether there was any more. */
  async more(): Promise<boolean> {
    const held = this.bytes.length;
    await this.fill(held + BATCH_BYTES);
    return this.bytes.length > held;
  }

  consume(length: number): void {
    this.bytes = this.bytes.subarray(length);
    this.offset += length;
  }

  view(): DataView {
    return new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  /** The rest of the stream, for a decoder. Each chunk is good until the next is asked for. */
  async *rest(): AsyncGenerator<Buffer> {
    while (await this.fill(1)) {
      const chunk = this.bytes;
      this.consume(chunk.length);
      yield chunk;
    }
  }
}
