// The worker entry for a call that runs from start to end on one thread, such as one run of a sweep.
import { pathToFileURL } from 'node:url';
import { aborted, asFailure, type Failure } from '../src/base/errors.js';

/**
 * The default export of a module that `ThreadCalls` can run. Its argument and result are copied between threads, except
 * for shared buffers. A long one should call `throwIfStopped` often: busy code never gets a message.
 */
export type ThreadFunction<Argument, Result> = (argument: Argument, throwIfStopped: () => void) => Promise<Result>;

export interface Call {
  /** The path of the module. */
  module: string;
  argument: unknown;
  /** Shared memory. Its one word is set when the result is no longer wanted. */
  stop: Int32Array;
}

export type CallReply = { result: unknown } | Failure;

export default async function call({ module, argument, stop }: Call): Promise<CallReply> {
  function throwIfStopped(): void {
    if (Atomics.load(stop, 0) !== 0) throw aborted();
  }
  try {
    throwIfStopped();
    const run: ThreadFunction<unknown, unknown> = (await import(pathToFileURL(module).href)).default;
    return { result: await run(argument, throwIfStopped) };
  } catch (error) {
    return asFailure(error);
  }
}
