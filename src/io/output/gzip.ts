import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { ByteSink, copyOf } from '../../base/bytes.js';
import { MEMBER_BYTES, MEMBER_OPTIONS } from './gzip-members.js';
import type { Output } from './output.js';

/** Node has this many threads for such work. */
const MEMBERS_AT_ONCE = 4;

const compress = promisify(gzip);

/**
 * Compresses what is written to `output`. With `storesHeader`, the first write is stored in a member of its own,
 * whose length then does not depend on its content, so that it can be rewritten.
 */
export function gzipped(output: Output, storesHeader: boolean): Output {
  const pending: Promise<Buffer>[] = [];
  const openMember = new ByteSink();
  const store = (bytes: Uint8Array): Promise<Buffer> => compress(bytes, { level: 0 });

  async function drain(keep: number): Promise<void> {
    while (pending.length > keep) await output.write(await (pending.shift() as Promise<Buffer>));
  }

  function closeMember(keep: number): Promise<void> {
    pending.push(compress(copyOf(openMember.written()), MEMBER_OPTIONS));
    openMember.length = 0;
    return drain(keep);
  }

  async function write(bytes: Uint8Array): Promise<void> {
    if (storesHeader) {
      storesHeader = false;
      return output.write(await store(bytes));
    }
    for (let done = 0; done < bytes.length;) {
      if (openMember.length === MEMBER_BYTES) await closeMember(MEMBERS_AT_ONCE);
      const part = bytes.subarray(done, done + MEMBER_BYTES - openMember.length);
      openMember.append(part);
      done += part.length;
    }
  }

  const { rewriteStart, discard } = output;
  return {
    write,
    lendCompression: () => drain(0).then(() => ({ output, openMember })),
    rewriteStart: rewriteStart && (async (bytes) => rewriteStart(await store(bytes))),
    commit: () => closeMember(0).then(output.commit),
    discard,
  };
}
