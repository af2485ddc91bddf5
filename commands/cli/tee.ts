import { PassThrough } from 'node:stream';
import { openSource, type Source } from '../../src/io/source.js';

/**
 * Runs `use` on two streams of the bytes of a source that can be read only once. Either reader may stop early, and
 * both must read at the same time: the faster one waits for the slower, so memory stays bounded.
 */
export async function withTee<Result>(
  source: Source,
  signal: AbortSignal | undefined,
  use: (first: Source, second: Source) => Promise<Result>,
): Promise<Result> {
  const { chunks, close } = await openSource(source, signal);
  // A reader gets a failure from its stream when it next reads.
  const branches = [0, 1].map(() => new PassThrough().on('error', () => undefined));
  const write = (branch: PassThrough, bytes: Buffer): Promise<void> =>
    new Promise((resolve) => {
      const done = (): void => {
        branch.off('close', done);
        resolve();
      };
      branch.on('close', done).write(bytes, done);
    });
  async function copy(): Promise<void> {
    for await (const chunk of chunks) {
      const open = branches.filter(({ destroyed }) => !destroyed);
      if (open.length === 0) return;
      // The source reuses its buffers.
      const bytes = Buffer.from(chunk);
      await Promise.all(open.map((branch) => write(branch, bytes)));
    }
    for (const branch of branches) branch.end();
  }
  copy().catch((error) => branches.forEach((branch) => branch.destroy(error)));
  try {
    return await use(branches[0], branches[1]);
  } finally {
    for (const branch of branches) branch.destroy();
    await close();
  }
}
