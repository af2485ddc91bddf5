import type { ByteSink } from '../../base/bytes.js';
import { SelfsimError, systemReason } from '../../base/errors.js';

/** Where bytes go. Every output ends in `commit` or `discard`. */
export interface Output {
  /** The bytes go to a file on disk, whether selfsim or the shell opened it. */
  isStored?: boolean;
  /** Resolves when the caller may reuse `bytes`. */
  write(bytes: Uint8Array): Promise<void>;
  /** Sets the next bytes aside, for any thread to write before the output ends. Only a regular file and the null device can. */
  reserve?(length: number): { name: string; descriptor: number; position: number };
  /**
   * Lets the caller compress for a while. It writes whole gzip members to `output`, and keeps the bytes that do not yet
   * fill one in `openMember`.
   */
  lendCompression?(): Promise<{ output: Output; openMember: ByteSink }>;
  /** Overwrites the first bytes. Only a regular file and the null device can. */
  rewriteStart?(bytes: Uint8Array): Promise<void>;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Runs `write`, and keeps the output only if that succeeds. */
export async function completing<Result>(output: Output, write: () => Promise<Result>): Promise<Result> {
  try {
    const result = await write();
    await output.commit();
    return result;
  } catch (error) {
    await output.discard();
    throw error;
  }
}

export function outputFailed(name: string, cause: unknown): SelfsimError {
  if (cause instanceof SelfsimError) return cause;
  return new SelfsimError('OUTPUT_FAILED', `cannot write ${name}: ${systemReason(cause)}`, { cause });
}
