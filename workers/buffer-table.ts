// The shared buffers of a pool, by number. Sending one to a thread is slow, so each is broadcast once, when it is made
// or replaced by a larger one, and from then on tasks only name it.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { ByteSink } from '../src/base/bytes.js';

/** A buffer's number, its size, and the bytes of it that are in use. The size tells it from smaller ones that it replaced. */
export interface BufferName {
  id: number;
  size: number;
  length: number;
  /** Set if it lies in the workers' WebAssembly memory. It is then never broadcast. */
  address?: number;
}

type Entry = [id: number, buffer: SharedArrayBuffer];

const EMPTY = new SharedArrayBuffer(0);

export class BufferTable {
  readonly known = new Map<number, SharedArrayBuffer>();
  private readonly channel: BroadcastChannel;

  constructor(readonly name: string) {
    this.channel = new BroadcastChannel(name).unref();
    this.channel.onmessage = ({ data }) => this.learn(data);
  }

  learn([id, buffer]: Entry): void {
    if (buffer.byteLength > this.get(id).byteLength) this.known.set(id, buffer);
  }

  private catchUp(): void {
    for (let next; (next = receiveMessageOnPort(this.channel as unknown as MessagePort));) this.learn(next.message);
  }

  get(id: number): SharedArrayBuffer {
    return this.known.get(id) ?? EMPTY;
  }

  /** A buffer is broadcast before any message names it, so this is false only in a thread that started later. */
  knows({ id, size, address }: BufferName): boolean {
    if (address || this.get(id).byteLength >= size) return true;
    this.catchUp();
    return this.get(id).byteLength >= size;
  }

  /** Makes the sink's buffer known to every thread, if it is not yet, and returns its name. */
  share(id: number, { buffer, offset, capacity, length }: ByteSink): BufferName {
    if (offset === 0 && buffer.byteLength > this.get(id).byteLength) {
      this.known.set(id, buffer);
      this.channel.postMessage([id, buffer]);
    }
    return { id, size: capacity, length, address: offset };
  }

  close(): void {
    this.channel.close();
  }
}
