// A regular file appears under its name whole or not at all: it is written to a draft beside it, synced, and renamed.
import { constants, type Stats, write } from 'node:fs';
import { access, open, readlink, realpath, rename, rm } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { SelfsimError, systemReason } from '../../base/errors.js';
import { newDraftOf, removeAbandonedDrafts } from './drafts.js';
import { type Output, outputFailed } from './output.js';

const writeSome = promisify(write);

/** Repeats a write that takes only some of the bytes, as the last one before a full disk does. */
export async function writeAll(descriptor: number, bytes: Uint8Array, position?: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const at = position === undefined ? null : position + done;
    done += (await writeSome(descriptor, bytes, done, bytes.length - done, at)).bytesWritten;
  }
}

/** Renaming onto a symbolic link would replace the link, and not the file that it names. */
async function followLinks(path: string): Promise<string> {
  const target = await readlink(path).catch(() => undefined);
  return target === undefined ? path : followLinks(resolve(await realpath(dirname(path)), target));
}

/** Some file systems cannot sync, and say so with these codes. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS'];

/** A rename can fail after hours of work, as it does onto a mounted file. The finished draft is then kept. */
async function publish(draft: string, path: string, name: string): Promise<void> {
  try {
    await rename(draft, path);
  } catch (cause) {
    const extension = extname(path);
    const visible = `${path.slice(0, path.length - extension.length)}.kept-${Date.now().toString(36)}${extension}`;
    const place = await rename(draft, visible).then(
      () => `It is kept as ${visible}`,
      () => `If it still exists it is ${draft}: move it before the next run clears it`,
    );
    const problem = `cannot give the finished file the name ${name}: ${systemReason(cause)}`;
    throw new SelfsimError('OUTPUT_FAILED', `${problem}. ${place}`, { cause });
  }
}

export async function openRegularFile(name: string, existing?: Stats): Promise<Output> {
  const path = await followLinks(name);
  if (existing) await access(path, constants.W_OK);
  await removeAbandonedDrafts(path);
  const draft = newDraftOf(path);
  const file = await open(draft, 'wx');
  // Some file systems have no modes; the trace matters more than they do.
  if (existing) await file.chmod(existing.mode).catch(() => undefined);
  const fail = (error: unknown): never => {
    throw outputFailed(name, error);
  };
  let isFinished = false;
  let end = 0;
  const takePosition = (length: number): number => (end += length) - length;
  return {
    isStored: true,
    write: (bytes) => writeAll(file.fd, bytes, takePosition(bytes.length)).catch(fail),
    reserve: (length) => ({ name, descriptor: file.fd, position: takePosition(length) }),
    rewriteStart: (bytes) => writeAll(file.fd, bytes, 0).catch(fail),
    async commit() {
      // Without the sync, a power cut could leave the new name on a file whose data was never written.
      await file.datasync().catch((error) => CANNOT_SYNC.includes(error.code) || fail(error));
      await file.close().catch(fail);
      isFinished = true;
      await publish(draft, path, name);
    },
    async discard() {
      if (isFinished) return;
      await file.close().catch(() => undefined);
      await rm(draft, { force: true });
    },
  };
}
