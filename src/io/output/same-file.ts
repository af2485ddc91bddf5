// Keeps an output off the files that are read, and out of the folders that are.
import { existsSync, fstatSync, readdirSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { invalidOption } from '../../base/errors.js';
import { isReservedName, MANIFEST_NAME } from '../split/names.js';
import { pathOfInput } from '../path.js';
import { STANDARD_OUTPUT } from './file.js';

/** As on Linux. More are a loop, which opening the file reports. */
const MAX_LINKS = 40;

/** Where a path leads through all its links, even if the file or its folders are yet to be made. */
function realPath(path: string, links = 0): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path || links > MAX_LINKS) return resolve(path);
  }
  const folder = realPath(dirname(path), links);
  try {
    return realPath(resolve(folder, readlinkSync(path)), links + 1);
  } catch {
    return join(folder, basename(path));
  }
}

/** The same for every name and link of a file or a folder. One that is yet to be made has only its path. */
function identityOf(path: string): string {
  try {
    const stats = path === '-' ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
    return stats.isFile() || stats.isDirectory() ? `${stats.dev}:${stats.ino}` : resolve(path);
  } catch {
    // Whoever opens it says what is wrong with it.
    return realPath(path);
  }
}

function isSplitTrace(folder: string): boolean {
  return existsSync(join(folder, MANIFEST_NAME));
}

/** Whether `path` lies in `folder` at any depth, or is a file that the folder links to. */
function liesInside(path: string, folder: string): boolean {
  const wanted = identityOf(folder);
  for (let place = realPath(path); place !== dirname(place); place = dirname(place)) {
    if (identityOf(dirname(place)) === wanted) return true;
  }
  const own = identityOf(path);
  return existsSync(path) && readdirSync(folder).some((name) => identityOf(join(folder, name)) === own);
}

/** Whether both are files of one split trace, such as its manifest and a part. */
function areOfOneTrace(...paths: [string, string]): boolean {
  const files = paths.map((path) => realPath(path));
  const [folder, other] = files.map((file) => dirname(file));
  return folder === other && files.every((file) => isReservedName(basename(file))) && isSplitTrace(folder);
}

/**
 * Refuses to write over a file that is read, which is standard input if it is `-`, to write inside a folder that is
 * read, or to write two outputs to one file. `outputs` maps the name of each output, as a message calls it, to its path.
 */
export function refuseSameFile(inputs: unknown[], outputs: Record<string, string | undefined>): void {
  const read = inputs.flatMap((input) => pathOfInput(input) ?? []);
  const names = new Map(read.map((input) => [identityOf(input), 'the file that is read']));
  for (const [name, path] of Object.entries(outputs)) {
    if (!path || path === STANDARD_OUTPUT) continue;
    const identity = identityOf(path);
    if (names.has(identity)) throw invalidOption(`${name} must not be ${names.get(identity)}`);
    names.set(identity, `the same file as ${name}`);
    for (const input of read) {
      if (isSplitTrace(input) && liesInside(path, input))
        throw invalidOption(`${name} must not lie inside ${input}, the folder that is read`);
      if (areOfOneTrace(input, path))
        throw invalidOption(`${name} must not be a file of the split trace that ${input} belongs to`);
    }
  }
}
