import { stat } from 'node:fs/promises';
import type { Piscina } from 'piscina';
import { builtFile } from '../../../src/base/built-file.js';
import { type Digest, digestOfFile } from '../../../src/io/split/digest.js';
import type { DigestReply } from '../../../workers/digest-entry.js';

/** A smaller file is hashed in less time than it takes to ask a thread. */
const MIN_THREAD_BYTES = 2 ** 18;
/** More threads than this would outrun any disk. */
const MAX_THREADS = 16;

/** Hashes files on threads of its own, because the pool's are busy with the next part. Always `close` it. */
export class Digester {
  readonly threads: number;
  private pool?: Promise<Piscina>;
  private isClosed = false;

  constructor(workers: number) {
    this.threads = Math.min(workers, MAX_THREADS);
  }

  readonly digestOf = async (path: string): Promise<Digest> => {
    if ((await stat(path)).size < MIN_THREAD_BYTES) return digestOfFile(path);
    if (this.isClosed) throw new Error('the digester is closed');
    const reply: DigestReply = await (await (this.pool ??= this.start())).run(path);
    if ('failure' in reply) throw Object.assign(new Error(), reply.failure);
    return reply;
  };

  /** The digests that are not finished reject. */
  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.pool)?.destroy();
  }

  private async start(): Promise<Piscina> {
    const { Piscina } = await import('piscina');
    return new Piscina({
      filename: builtFile('workers/digest-entry.js'),
      minThreads: 0,
      maxThreads: this.threads,
      idleTimeout: Infinity,
      recordTiming: false,
      resourceLimits: { codeRangeSizeMb: 32 },
      execArgv: [],
    }).on('error', () => undefined);
  }
}
