// How files travel from the workers to a client: in chunks, through one short list in Redis that the client empties.
//
// Redis may lose chunks, and a job may run twice, even on two workers at once. So each chunk says which file it is of,
// by number and digest, and where in that file it goes. The client takes only the chunk that it needs next.
import { randomUUID } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import { untilAborted } from '../../src/base/abort.js';
import { completing, type Output } from '../../src/io/output/output.js';
import type { Digest } from '../../src/io/split/digest.js';
import { type Connection, QUEUE_NAME, connectionFailure } from './connection.js';

/** The keys of a client that was killed are gone after this long. */
const CHANNEL_LIFE_MS = 30_000;

interface SentFile extends Digest {
  index: number;
}

const headSchema = v.object({ index: v.number(), sha256: v.string(), offset: v.number() });

type Chunk = v.InferOutput<typeof headSchema> & { data: Uint8Array };

/** `open` exists while the client listens. Both keys are in the queue's hash slot. */
export function keysOf({ queueOptions }: Connection, channel: string): { open: string; chunks: string } {
  const stem = `${queueOptions.prefix}:${QUEUE_NAME}:channel:${channel}`;
  return { open: `${stem}:open`, chunks: `${stem}:chunks` };
}

/** A line of JSON, and then the bytes. */
export function packChunk({ data, ...head }: Chunk): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), data]);
}

function unpackChunk(packed: Buffer): Chunk {
  const end = packed.indexOf('\n');
  return { ...v.parse(headSchema, JSON.parse(packed.toString('utf8', 0, end))), data: packed.subarray(end + 1) };
}

const CHUNK_BYTES = 2 ** 19;
/** A sender waits while the list is this long, so Redis holds 16 MiB and one more chunk for each machine. */
const MAX_CHUNKS = 32;
const POLL_MS = 10;
const CLOSED = -1;

/**
 * Adds a chunk if one is given, and returns the length of the list. As one step it takes one round trip, and a worker
 * that is killed leaves no list that never expires.
 */
const PUSH = `if redis.call('EXISTS', KEYS[1]) == 0 then return ${CLOSED} end
if ARGV[1] then
  redis.call('RPUSH', KEYS[2], ARGV[1])
  redis.call('PEXPIRE', KEYS[2], ${CHANNEL_LIFE_MS})
end
return redis.call('LLEN', KEYS[2])`;

/** A worker's end of the channels. */
export class FileSender {
  /** For each channel, the last of the files that are being sent or wait for their turn. */
  private readonly turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {}

  /** Whether the channel's client is listening. */
  async isOpen(channel: string): Promise<boolean> {
    return (await this.push(channel)) !== CLOSED;
  }

  /** Returns false if the client has gone. Files go one at a time, so that the first is complete as early as it can be. */
  async send(channel: string, sent: SentFile, file: FileHandle): Promise<boolean> {
    const sending = Promise.resolve(this.turns.get(channel)).then(() => this.sendNow(channel, sent, file));
    const turn = sending.catch(() => undefined);
    this.turns.set(channel, turn);
    await turn;
    if (this.turns.get(channel) === turn) this.turns.delete(channel);
    return sending;
  }

  private async push(channel: string, ...chunk: [] | [Buffer]): Promise<number> {
    const { open, chunks } = keysOf(this.connection, channel);
    return Number(await untilAborted(this.connection.client.eval(PUSH, 2, open, chunks, ...chunk), this.signal));
  }

  private async sendNow(channel: string, { index, sha256, bytes }: SentFile, file: FileHandle): Promise<boolean> {
    const buffer = Buffer.allocUnsafeSlow(Math.min(bytes, CHUNK_BYTES));
    let length = await this.push(channel);
    let offset = 0;
    // An empty file is one empty chunk.
    do {
      for (; length >= MAX_CHUNKS; length = await this.push(channel)) await sleep(POLL_MS);
      if (length === CLOSED) return false;
      const { bytesRead } = await file.read(buffer, 0, buffer.length, offset);
      if (bytesRead === 0 && offset < bytes) throw new Error('its temporary file was cut short');
      length = await this.push(channel, packChunk({ index, sha256, offset, data: buffer.subarray(0, bytesRead) }));
      offset += bytesRead;
    } while (offset < bytes);
    return length !== CLOSED;
  }
}

const RENEW_MS = 1000;
const CLEAN_UP_MS = 1000;
/** Asking for several chunks at once hides the round trip. */
const CHUNKS_AT_ONCE = 8;

interface Expected {
  open(): Promise<Output>;
  /** What has come so far, and the digest that the whole file will have. */
  held?: Digest & { output: Output };
}

/** A client's end of its channel. */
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
