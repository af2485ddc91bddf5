// A regular file appears under its name whole or not at all: it is written to a hidden draft beside it, synced, and renamed.
// A killed process leaves its draft behind, so the draft's name says who owns it, and the next run in that folder removes it.
import { constants, readlinkSync, type Stats, write } from 'node:fs';
import { access, lstat, open, readdir, readlink, realpath, rename, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { SelfsimError, systemReason } from '../../base/errors.js';
import { type Output, outputFailed } from './output.js';

const DRAFT = /^\..*\.selfsim-(?<machine>[0-9a-z]+)-(?<pid>\d+)-[0-9a-z]+\.partial$/s;
/** Keeps the draft's name within the file system's limit. */
const MAX_NAME = 48;
/** The owner of a draft from another machine cannot be asked, so the draft is abandoned once it is this old. */
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;
/** A sweep writes thousands of files into one folder, and must not list it for each. */
const SEARCH_INTERVAL_MS = 60_000;

let lastSearch = { folder: '', time: 0 };

/** Names the host and the container: the place in which a process id has a meaning. */
function machineId(): string {
  let name = hostname();
  try {
    name += readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has namespaces.
  }
  return [...name].reduce((hash, letter) => (hash * 257 + letter.charCodeAt(0)) % 2 ** 44, 0).toString(36);
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

function nameDraft(path: string): string {
  const unique = Math.floor(Math.random() * 2 ** 32).toString(36);
  const name = basename(path).slice(0, MAX_NAME);
  return join(dirname(path), `.${name}.selfsim-${machineId()}-${process.pid}-${unique}.partial`);
}

async function isAbandonedDraft(folder: string, name: string): Promise<boolean> {
  const owner = DRAFT.exec(name)?.groups;
  if (!owner) return false;
  if (owner.machine === machineId()) return !isRunning(Number(owner.pid));
  return Date.now() - (await lstat(join(folder, name))).mtimeMs > ABANDONED_AFTER_MS;
}

/** What cannot be listed or removed stays. */
async function removeAbandonedDrafts(folder: string): Promise<void> {
  if (lastSearch.folder === folder && Date.now() - lastSearch.time < SEARCH_INTERVAL_MS) return;
  lastSearch = { folder, time: Date.now() };
  const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith('.partial'));
  await Promise.allSettled(names.map(async (name) => (await isAbandonedDraft(folder, name)) && rm(join(folder, name))));
}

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
  await removeAbandonedDrafts(dirname(path));
  const draft = nameDraft(path);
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
