// How a task crosses between threads. Bulk data stays in shared buffers; the rest is a small msgpack message.
//
// A packed message is a head of doubles, which names the buffers, then the msgpack, and then the bytes of its typed arrays.
// msgpackr is not given the typed arrays: it recognises them by `instanceof`, so it would silently miswrite those of
// another realm, as under Jest.
import { Packr } from 'msgpackr/pack';
import { type ByteSink, copyOf } from '../src/base/bytes.js';
import type { Failure } from '../src/base/errors.js';
import type { BufferName } from './buffer-table.js';
import type { Job, TaskName } from './messages.js';

/** The piscina task. It is a loop that takes tasks from the queue in shared memory until there are none. */
export interface WorkerLoop {
  id: number;
  /** The queue's count of stop requests when the loop was started. */
  stopRequests: number;
  queue: SharedArrayBuffer;
  tableName: string;
  memory: WebAssembly.Memory;
  /** All that there are, for a thread that may have missed some. The loop returns whether it did. */
  buffers?: Map<number, SharedArrayBuffer>;
}

/**
 * The main thread handles every task and reply, and a list is packed in a fraction of the time of a map. A task names
 * the buffer of its job, its `inputs`, and then its outputs. A reply names the outputs.
 */
export type TaskMessage = [jobId: number, name: TaskName, request: unknown, inputs: number];
export type ReplyMessage = [result: unknown, seconds: number] | Failure;

/** What stands in the msgpack in place of a typed array. */
interface ArrayReference {
  typedArray: string;
  /** In bytes, from the end of the msgpack. */
  from: number;
  to: number;
}

type ArrayType = new (buffer: ArrayBuffer) => ArrayBufferView;

/** The head: where the msgpack begins and ends, whether there are typed arrays, and then four numbers for each buffer. */
const START = 0;
const END = 1;
const HAS_ARRAYS = 2;
const NAMES = 3;

const packer = new Packr({ useRecords: false, variableMapSize: true });

/** Replaces each object in `value` for which `replace` returns something. `value` itself is not changed. */
function mapObjects(value: unknown, replace: (object: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapObjects(item, replace));
  const replaced = replace(value);
  if (replaced) return replaced;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, mapObjects(field, replace)]));
}

/** Most messages hold none, and this takes no memory to find out. */
function holdsTypedArray(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (ArrayBuffer.isView(value)) return true;
  if (Array.isArray(value)) return value.some(holdsTypedArray);
  for (const name in value) if (holdsTypedArray(value[name as keyof typeof value])) return true;
  return false;
}

interface Views {
  bytes: Buffer;
  doubles: Float64Array;
}

const knownViews = new WeakMap<SharedArrayBuffer, Views>();

/** Making a view takes as long as packing a small message, so a buffer's are kept. */
function viewsOf(buffer: SharedArrayBuffer): Views {
  let views = knownViews.get(buffer);
  if (!views) {
    views = { bytes: Buffer.from(buffer), doubles: new Float64Array(buffer, 0, Math.floor(buffer.byteLength / 8)) };
    knownViews.set(buffer, views);
  }
  return views;
}

function packWithArrays(message: unknown, arrays: ArrayBufferView[]): Buffer {
  let end = 0;
  const refer = (array: Float64Array): ArrayReference => {
    arrays.push(array);
    return { typedArray: array[Symbol.toStringTag], from: end, to: (end += array.byteLength) };
  };
  return packer.pack(mapObjects(message, (object) => ArrayBuffer.isView(object) && refer(object as Float64Array)));
}

/** Makes `message` the content of `sink`. It may hold plain objects, arrays, primitives and typed arrays. */
export function pack(message: Job | TaskMessage | ReplyMessage, names: BufferName[], sink: ByteSink): ByteSink {
  const arrays: ArrayBufferView[] = [];
  const packed = holdsTypedArray(message) ? packWithArrays(message, arrays) : packer.pack(message);
  const start = 8 * (NAMES + 4 * names.length);
  const end = start + packed.length;
  sink.length = 0;
  if (end > viewsOf(sink.buffer).bytes.length) sink.reserve(end);
  const { bytes, doubles } = viewsOf(sink.buffer);
  doubles[START] = start;
  doubles[END] = sink.length = end;
  doubles[HAS_ARRAYS] = arrays.length;
  for (let index = 0, at = NAMES; index < names.length; index++) {
    const { id, size, length, address = 0 } = names[index];
    doubles[at++] = id;
    doubles[at++] = size;
    doubles[at++] = length;
    doubles[at++] = address;
  }
  bytes.set(packed, start);
  for (let index = 0; index < arrays.length; index++) sink.append(arrays[index]);
  return sink;
}

/** The buffers that a packed message names. */
export function namesIn(buffer: SharedArrayBuffer): BufferName[] {
  const { doubles } = viewsOf(buffer);
  const names: BufferName[] = [];
  for (let at = NAMES; 8 * at < doubles[START]; at += 4)
    names.push({ id: doubles[at], size: doubles[at + 1], length: doubles[at + 2], address: doubles[at + 3] });
  return names;
}

export function unpack<Message>(buffer: SharedArrayBuffer): Message {
  const { bytes, doubles } = viewsOf(buffer);
  const end = doubles[END];
  const plain = packer.unpack(bytes, { start: doubles[START], end });
  if (!doubles[HAS_ARRAYS]) return plain;
  return mapObjects(plain, (object) => {
    const { typedArray, from, to } = object as ArrayReference;
    const Type = typeof typedArray === 'string' && (globalThis as unknown as Record<string, ArrayType>)[typedArray];
    // It is copied, because the shared buffer will be reused.
    return Type && new Type(copyOf(bytes.subarray(end + from, end + to)).buffer);
  }) as Message;
}
