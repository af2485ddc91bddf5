import { setImmediate } from 'node:timers/promises';
import { aborted } from './errors.js';

/** Settles as `promise` does, or rejects as soon as `signal` is aborted. */
export function untilAborted<Result>(promise: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  if (!signal) return promise;
  const waits = new AbortableWaits(signal);
  return waits.for(promise).finally(() => waits.end());
}

/** `untilAborted` for many waits, one after another, with one listener. Call `end` after the last. */
export class AbortableWaits {
  private reject?: (error: unknown) => void;
  private readonly abort = (): void => this.reject?.(aborted(this.signal));

  constructor(private readonly signal?: AbortSignal) {
    signal?.addEventListener('abort', this.abort);
  }

  for<Result>(promise: Promise<Result>): Promise<Result> {
    if (!this.signal) return promise;
    return new Promise((resolve, reject) => {
      this.reject = reject;
      if (this.signal?.aborted) this.abort();
      promise.then(resolve, reject);
    });
  }

  end(): void {
    this.signal?.removeEventListener('abort', this.abort);
  }
}

/** Work that never waits calls this between its steps, which gives a stop the chance to arrive. */
export async function stopIfAborted(signal?: AbortSignal): Promise<void> {
  await setImmediate();
  if (signal?.aborted) throw aborted(signal);
}
