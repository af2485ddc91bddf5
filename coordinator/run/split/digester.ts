import { stat } from 'node:fs/promises';
import { aborted } from '../../../src/base/errors.js';
import type { Log } from '../../../src/base/log.js';
import { type Digest, digestOfFile } from '../../../src/io/split/digest.js';
import { openThreads, type Threads } from '../threads.js';

/** A smaller file is hashed in less time than it takes to ask a thread. */
const MIN_THREAD_BYTES = 2 ** 18;
/** More threads than this would outrun any disk. */
const MAX_THREADS = 16;

/** Hashes files on threads of its own, because the shared ones are busy with the next part. Always `close` it. */
export class Digester {
  readonly threads: number;
  private calls?: Promise<Threads>;
  private isClosed = false;

  constructor(
    workers: number,
    private readonly log: Log,
  ) {
    this.threads = Math.min(workers, MAX_THREADS);
  }

  readonly digestOf = async (path: string): Promise<Digest> => {
    if ((await stat(path)).size < MIN_THREAD_BYTES) return digestOfFile(path);
    if (this.isClosed) throw aborted();
    const calls = await (this.calls ??= openThreads('apart', this.threads, this.log));
    // A system's error loses its fields between threads, so an unreadable file is tried again here.
    return (await calls.run('digestIfReadable', path)) ?? digestOfFile(path);
  };

  /** The digests that are not finished reject at once. */
  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.calls)?.close(0);
  }
}

/** Runs `use` on the items in order, `limit` at a time. After a failure no more begin, and it is thrown at once. */
export async function eachAtOnce<Item>(
  items: readonly Item[],
  limit: number,
  use: (item: Item) => Promise<void>,
): Promise<void> {
  let next = 0;
  async function lane(): Promise<void> {
    try {
      while (next < items.length) await use(items[next++]);
    } finally {
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
}
