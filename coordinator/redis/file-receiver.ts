// A client's end of the channel that channel.ts describes.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../../src/base/abort.js';
import { completing, type Output } from '../../src/io/output/output.js';
import type { Digest } from '../../src/io/split/digest.js';
import { CHANNEL_LIFE_MS, type Chunk, keysOf, unpackChunk } from './channel.js';
import { type Connection, connectionFailure } from './connection.js';

const POLL_MS = 10;
const RENEW_MS = 1000;
const CLEAN_UP_MS = 1000;
/** Asking for several chunks at once hides the round trip. */
const CHUNKS_AT_ONCE = 8;

interface Expected {
  open(): Promise<Output>;
  /** What has come so far, and the digest that the whole file will have. */
  held?: Digest & { output: Output };
}

export class FileReceiver {
  readonly channel = randomUUID();
  private readonly keys: ReturnType<typeof keysOf>;
  private readonly expected = new Map<number, Expected>();
  private readonly closing = new AbortController();
  private receiving?: Promise<never>;
  /** How often the list has been looked at, and the last of those looks that found its end. */
  private looks = 0;
  private emptyAtLook = 0;

  constructor(private readonly connection: Connection) {
    this.keys = keysOf(connection, this.channel);
  }

  /** `open` is called when the first bytes of that file come. */
  expect(index: number, open: Expected['open']): void {
    this.expected.set(index, { open });
  }

  /** Writes the chunks that come, until the receiver fails or is closed. */
  receive(): Promise<never> {
    return (this.receiving = this.keepReceiving().catch((error) =>
      Promise.reject(connectionFailure(this.connection, error)),
    ));
  }

  /** Commits a file that a worker has sent all of. Returns false if some of it was lost on the way. */
  async commit(index: number, { bytes, sha256 }: Digest): Promise<boolean> {
    const file = this.expected.get(index) as Expected;
    for (const sentBy = this.looks; ; await sleep(POLL_MS, undefined, { signal: this.closing.signal })) {
      const { held } = file;
      if (held?.sha256 === sha256 && held.bytes === bytes) {
        this.expected.delete(index);
        return completing(held.output, async () => true);
      }
      if (this.emptyAtLook > sentBy) return false;
    }
  }

  /** Discards the files that are not complete, and tells the workers to send no more. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.receiving?.catch(() => undefined);
    await Promise.allSettled([...this.expected.values()].map(({ held }) => held?.output.discard()));
    const removal = this.connection.client.del(Object.values(this.keys));
    await untilAborted(removal, AbortSignal.timeout(CLEAN_UP_MS)).catch(() => undefined);
  }

  private async keepReceiving(): Promise<never> {
    const { client } = this.connection;
    const { signal } = this.closing;
    let renewed = -Infinity;
    // A Redis that comes back may have forgotten the channel.
    client.on('ready', () => (renewed = -Infinity));
    for (let wanted = 1; ;) {
      if (performance.now() - renewed > RENEW_MS) {
        renewed = performance.now();
        await untilAborted(client.set(this.keys.open, 1, 'PX', CHANNEL_LIFE_MS), signal);
      }
      const look = ++this.looks;
      const pops = Array.from({ length: wanted }, () => client.lpopBuffer(this.keys.chunks));
      const found = (await untilAborted(Promise.all(pops), signal)).filter((packed) => packed !== null);
      for (const packed of found) await this.take(unpackChunk(packed));
      if (found.length < wanted) this.emptyAtLook = look;
      wanted = found.length > 0 ? CHUNKS_AT_ONCE : 1;
      if (found.length === 0) await sleep(POLL_MS);
    }
  }

  private async take({ index, sha256, offset, data }: Chunk): Promise<void> {
    const file = this.expected.get(index);
    if (!file) return;
    // Two machines may compress the same data to other bytes.
    if (offset === 0 && file.held?.sha256 !== sha256) {
      const { held } = file;
      file.held = undefined;
      await held?.output.discard();
      file.held = { sha256, bytes: 0, output: await file.open() };
    }
    const { held } = file;
    if (held?.sha256 !== sha256 || held.bytes !== offset) return;
    await held.output.write(data);
    held.bytes += data.length;
  }
}
