// A worker's end of the channels that channel.ts describes.
import type { FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../../src/base/abort.js';
import { CHANNEL_LIFE_MS, keysOf, packChunk, type SentFile } from './channel.js';
import type { Connection } from './connection.js';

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
