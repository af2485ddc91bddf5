// How a task crosses between threads. Bulk data stays in shared buffers; the rest is a small msgpack message.
import { Packr } from 'msgpackr/pack';
import { copyOf } from '../src/bytes.js';
import type { ErrorCode } from '../src/errors.js';
import type { Job, TaskName } from './messages.js';

export interface Envelope {
  message: Uint8Array;
  job: SharedArrayBuffer;
  inputs: SharedArrayBuffer[];
  outputs: SharedArrayBuffer[];
}

export interface TaskMessage {
  jobId: number;
  jobLength: number;
  name: TaskName;
  request: unknown;
  inputLengths: number[];
}

export interface Reply {
  message: Uint8Array;
  /** Each output that had to be replaced by a larger buffer. */
  grown: (SharedArrayBuffer | undefined)[];
}

/** A failure travels as data: a thrown error would lose its code, and look like the death of its worker. */
export type ReplyMessage =
  { result: unknown; seconds: number; outputLengths: number[] } | { failure: { code: ErrorCode; message: string } };

const packer = new Packr({ useRecords: false, moreTypes: true, variableMapSize: true });

/** A copy, because msgpackr gives a view of a far larger buffer, all of which would be cloned. */
export function pack(message: Job | TaskMessage | ReplyMessage): Uint8Array {
  return copyOf(packer.pack(message));
}

export function unpack<Message>(bytes: Uint8Array): Message {
  return packer.unpack(bytes) as Message;
}
