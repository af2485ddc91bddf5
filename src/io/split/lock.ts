// Only one run may write to a folder. Each run puts a claim there and then looks for others, so of two runs at least
// one sees the other. A killed run leaves its claim behind, which lapses with its process or for want of renewal.
// A lock that lapsed only with time, as proper-lockfile's does, would hold up every resumed run.
import { randomUUID } from 'node:crypto';
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { outputFailed } from '../output/output.js';
import { isRunning } from '../output/regular-file.js';

const CLAIM = /^\.selfsim-(?<pid>\d+)@(?<host>.*)\.[0-9a-f-]+\.lock$/;
const RENEW_MS = 2000;
const LAPSE_MS = 30_000;
/** Two runs that start together may each see the other. Both then step back for a random time. */
const ATTEMPTS = 4;
const MAX_PAUSE_MS = 60;

export interface Lock {
  /** Throws if another run has taken the folder, as it may while this one is suspended. */
  renew(): Promise<void>;
  release(): Promise<void>;
}

const ownHost = (): string => encodeURIComponent(hostname());

/** Removes the claims that have lapsed, and names the owner of one that has not. */
async function otherOwner(folder: string, own: string): Promise<string | undefined> {
  // The file system's clock, which all the machines that share it see alike.
  const now = (await stat(join(folder, own))).mtimeMs;
  for (const name of await readdir(folder)) {
    const { pid, host } = CLAIM.exec(name)?.groups ?? {};
    if (pid === undefined || name === own) continue;
    const renewed = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0;
    const hasLapsed = now - renewed > LAPSE_MS || (host === ownHost() && !isRunning(Number(pid)));
    if (!hasLapsed) return `process ${pid} on ${host}`;
    await rm(join(folder, name), { force: true });
  }
  return undefined;
}

async function claim(folder: string, name: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    await writeFile(join(folder, name), '\n', { flag: 'wx' });
    const owner = await otherOwner(folder, name);
    if (!owner) return;
    await rm(join(folder, name));
    if (attempt === ATTEMPTS) {
      throw new Error(`another run is writing to it (${owner}); if that was killed, try again in ${LAPSE_MS / 1000} s`);
    }
    await sleep(Math.random() * MAX_PAUSE_MS);
  }
}

export async function lockFolder(folder: string): Promise<Lock> {
  const name = `.selfsim-${process.pid}@${ownHost()}.${randomUUID()}.lock`;
  const path = join(folder, name);
  await claim(folder, name).catch((error) => Promise.reject(outputFailed(folder, error)));
  // A write, so that the file system sets the time. It fails if the claim is gone.
  const renew = (): Promise<void> =>
    writeFile(path, '\n', { flag: 'r+' }).catch((error) => {
      throw outputFailed(folder, error.code === 'ENOENT' ? 'another run has taken it over, or it was removed' : error);
    });
  const timer = setInterval(() => renew().catch(() => undefined), RENEW_MS).unref();
  return {
    renew,
    async release() {
      clearInterval(timer);
      await rm(path, { force: true }).catch(() => undefined);
    },
  };
}
