// How a task crosses between threads. Bulk data stays in shared buffers; the rest is a small msgpack message.
import { Packr } from 'msgpackr/pack';
import { type ByteSink, copyOf } from '../src/bytes.js';
import type { Failure } from '../src/errors.js';
import type { BufferName } from './buffer-table.js';
import type { Job, TaskName } from './messages.js';

/** What piscina gives a worker: a spell of taking tasks from the board, until there are none. */
export interface Shift {
  number: number;
  dismissals: number;
  board: SharedArrayBuffer;
  tableName: string;
  buffers: Map<number, SharedArrayBuffer>;
}

export interface TaskMessage {
  jobId: number;
  job: BufferName;
  name: TaskName;
  request: unknown;
  inputs: BufferName[];
  outputs: BufferName[];
}

export type ReplyMessage = { result: unknown; seconds: number; outputs: BufferName[] } | Failure;

const packer = new Packr({ useRecords: false, moreTypes: true, variableMapSize: true });

/** Makes `message` the content of `sink`. */
export function pack(message: Job | TaskMessage | ReplyMessage, sink: ByteSink): ByteSink {
  sink.length = 0;
  sink.append(packer.pack(message));
  return sink;
}

/** From a copy, because a typed array in the result may be a view of what it was read from. */
export function unpack<Message>(bytes: Uint8Array): Message {
  return packer.unpack(copyOf(bytes)) as Message;
}
