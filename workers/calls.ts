// A worker's side of a thread call: a function that runs from start to end on one thread, such as one run of a sweep.
import { aborted, asFailure, type Failure } from '../src/base/errors.js';

/**
 * The argument and the result are copied between threads, except for shared buffers. Busy code never gets a message, so
 * a long function should call `throwIfStopped` often.
 */
type ThreadFunction = (argument: never, throwIfStopped: () => void) => unknown;

/** The functions that a thread can be asked for, by name. Each is loaded when it is first called. */
export type CallTable = Record<string, () => Promise<ThreadFunction>>;

export interface Call {
  name: string;
  argument: unknown;
  /** Shared memory. Its one word is set when the result is no longer wanted. */
  stop: Int32Array;
}

export type CallReply = { result: unknown } | Failure;

/** Returns the piscina task that runs the table's functions. It must be the default export of the table's module. */
export function answerCalls(table: CallTable): (call: Call) => Promise<CallReply> {
  return async ({ name, argument, stop }) => {
    function throwIfStopped(): void {
      if (Atomics.load(stop, 0) !== 0) throw aborted();
    }
    try {
      throwIfStopped();
      return { result: await (await table[name]())(argument as never, throwIfStopped) };
    } catch (error) {
      return asFailure(error);
    }
  };
}
