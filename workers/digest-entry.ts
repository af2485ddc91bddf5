// The worker entry that hashes the files of a split trace.
import { type Digest, digestOfFile } from '../src/io/split/digest.js';

/** An error that is thrown across threads loses the fields of a system error. */
export type DigestReply = Digest | { failure: { message: string; code?: string; syscall?: string } };

export default function digest(path: string): Promise<DigestReply> {
  return digestOfFile(path).catch(({ message, code, syscall }) => ({ failure: { message, code, syscall } }));
}
