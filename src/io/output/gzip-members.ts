// A gzipped file is a series of members of one size. They can be compressed side by side, and they leave the file's bytes
// independent of the slices.
import { createRequire } from 'node:module';
import type { ZlibOptions } from 'node:zlib';
import type { ByteSink } from '../../base/bytes.js';

export const MEMBER_BYTES = 2 ** 20;
/** On traces, level 1 is hardly faster, level 3 is up to three times as slow, and the default up to eight times. */
export const MEMBER_OPTIONS: ZlibOptions = { level: 2, chunkSize: MEMBER_BYTES };

/** How many of these bytes fill members and leave some over, so that a file never ends in an empty member. */
export function wholeMembers(bytes: number): number {
  return Math.max(0, Math.ceil(bytes / MEMBER_BYTES) - 1) * MEMBER_BYTES;
}

/** Compresses `head`, which is one member at most, and then `rest`. Together they fill whole members. */
export function compressMembers(head: Uint8Array, rest: Uint8Array, out: ByteSink): void {
  // Loading zlib would slow the start of every worker.
  const { gzipSync } = createRequire(import.meta.url)('node:zlib') as typeof import('node:zlib');
  let at = MEMBER_BYTES - head.length;
  out.append(gzipSync(Buffer.concat([head, rest.subarray(0, at)]), MEMBER_OPTIONS));
  for (; at < rest.length; at += MEMBER_BYTES)
    out.append(gzipSync(rest.subarray(at, at + MEMBER_BYTES), MEMBER_OPTIONS));
}
