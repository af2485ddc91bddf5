import { Readable } from 'node:stream';
import { untilAborted } from '../../base/abort.js';
import { copyOf } from '../../base/bytes.js';
import type { Output } from './output.js';

/** A Readable of what `produce` writes. It starts at the first read, and `stop` is aborted when the stream is destroyed. */
export function readableFrom(
  produce: (output: Output, stop: AbortSignal) => Promise<unknown>,
  signal?: AbortSignal,
): Readable {
  const destroyed = new AbortController();
  const stop = signal ? AbortSignal.any([signal, destroyed.signal]) : destroyed.signal;
  const nothing = async (): Promise<void> => undefined;
  const output: Output = {
    write(bytes) {
      const drained = new Promise<void>((resolve) => (wantsMore = resolve));
      return bytes.length === 0 || stream.push(copyOf(bytes)) ? nothing() : untilAborted(drained, stop);
    },
    commit: nothing,
    discard: nothing,
  };
  let wantsMore = (): void => {
    wantsMore = () => undefined;
    produce(output, stop).then(
      () => stream.push(null),
      (error) => stream.destroy(error),
    );
  };
  const stream = new Readable({
    read: () => wantsMore(),
    destroy(error, done) {
      destroyed.abort();
      done(error);
    },
  });
  return stream;
}
