// How files travel from the workers to a client: in chunks, through one short list in Redis that the client empties.
//
// Redis may lose chunks, and a job may run twice, even on two workers at once. So each chunk says which file it is of,
// by number and digest, and where in that file it goes. The client takes only the chunk that it needs next.
import * as v from 'valibot';
import type { Digest } from '../../src/io/split/digest.js';
import { type Connection, QUEUE_NAME } from './connection.js';

/** The keys of a client that was killed are gone after this long. */
export const CHANNEL_LIFE_MS = 30_000;

export interface SentFile extends Digest {
  index: number;
}

const headSchema = v.object({ index: v.number(), sha256: v.string(), offset: v.number() });

export type Chunk = v.InferOutput<typeof headSchema> & { data: Uint8Array };

/** `open` exists while the client listens. Both keys are in the queue's hash slot. */
export function keysOf({ queueOptions }: Connection, channel: string): { open: string; chunks: string } {
  const stem = `${queueOptions.prefix}:${QUEUE_NAME}:channel:${channel}`;
  return { open: `${stem}:open`, chunks: `${stem}:chunks` };
}

/** A line of JSON, and then the bytes. */
export function packChunk({ data, ...head }: Chunk): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), data]);
}

export function unpackChunk(packed: Buffer): Chunk {
  const end = packed.indexOf('\n');
  return { ...v.parse(headSchema, JSON.parse(packed.toString('utf8', 0, end))), data: packed.subarray(end + 1) };
}
