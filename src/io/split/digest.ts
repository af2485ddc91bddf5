// Whether a file is the one that a manifest lists.
import { createHash } from 'node:crypto';
import { fstatSync, read } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { aborted, systemReason } from '../../base/errors.js';
import { counted, figure } from '../../base/text.js';

const CHUNK_BYTES = 2 ** 20;

const readSome = promisify(read);

export interface Digest {
  bytes: number;
  /** In hexadecimal, as sha256sum prints it. */
  sha256: string;
}

/** Of an open file, from its start. */
export async function digestOfDescriptor(descriptor: number, signal?: AbortSignal): Promise<Digest> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, fstatSync(descriptor).size + 1));
  for (let bytes = 0; ;) {
    if (signal?.aborted) throw aborted(signal);
    const { bytesRead } = await readSome(descriptor, buffer, 0, buffer.length, bytes);
    if (bytesRead === 0) return { bytes, sha256: hash.digest('hex') };
    hash.update(buffer.subarray(0, bytesRead));
    bytes += bytesRead;
  }
}

export async function digestOfFile(path: string, signal?: AbortSignal): Promise<Digest> {
  const file = await open(path);
  return digestOfDescriptor(file.fd, signal).finally(() => file.close());
}

/** What is wrong with a file, as far as its size tells: the end of the sentence "part-00001.csv …". */
export async function faultInSize(path: string, { bytes }: Digest): Promise<string | undefined> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) return 'is not a regular file';
    return stats.size === bytes ? undefined : `has ${counted(stats.size, 'byte')}, and should have ${figure(bytes)}`;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'is missing' : unreadable(error);
  }
}

/** As `faultInSize`, but all of the file is read. */
export async function faultIn(
  path: string,
  expected: Digest,
  digestOf: (path: string) => Promise<Digest>,
): Promise<string | undefined> {
  const fault = await faultInSize(path, expected);
  if (fault) return fault;
  try {
    return (await digestOf(path)).sha256 === expected.sha256 ? undefined : 'does not match its digest';
  } catch (error) {
    // Only a failure of the system says something about the file.
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return unreadable(error);
  }
}

function unreadable(error: unknown): string {
  return `cannot be read (${systemReason(error)})`;
}
