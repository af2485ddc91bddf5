// What an output must not replace: a file that is read, another output, or a file of another kind.
import { existsSync, fstatSync, readdirSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { invalidOption } from '../base/errors.js';
import { FORMATS } from '../formats/choose.js';
import { isOpenAlready, STANDARD_OUTPUT } from './output/file.js';
import { pathOfInput } from './path.js';
import { isReservedName, MANIFEST_NAME } from './split/names.js';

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
function identify(path: string): string {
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
  const wanted = identify(folder);
  for (let place = realPath(path); place !== dirname(place); place = dirname(place)) {
    if (identify(dirname(place)) === wanted) return true;
  }
  const own = identify(path);
  return existsSync(path) && readdirSync(folder).some((name) => identify(join(folder, name)) === own);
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
  const names = new Map(read.map((input) => [identify(input), 'the file that is read']));
  for (const [name, path] of Object.entries(outputs)) {
    if (!path || path === STANDARD_OUTPUT) continue;
    const identity = identify(path);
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

/** Enough for a line of headings, a page's footer, or the end of Parquet's metadata. */
const PROBE_BYTES = 2 ** 16;

interface Existing {
  path: string;
  head: string;
  tail: string;
}

/** A file that cannot be read shows nothing, and so is of no kind. */
async function probe(path: string, size: number): Promise<Existing> {
  try {
    const file = await open(path);
    const ends = [0, Math.max(0, size - PROBE_BYTES)].map(async (position) => {
      const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(PROBE_BYTES), position });
      return buffer.subarray(0, bytesRead);
    });
    const [first, last] = await Promise.all(ends).finally(() => file.close());
    const { constants, gunzipSync } = await import('node:zlib');
    const head = first[0] === 0x1f ? gunzipSync(first, { finishFlush: constants.Z_SYNC_FLUSH }) : first;
    return { path, head: head.toString('latin1', 0, PROBE_BYTES), tail: last.toString('latin1') };
  } catch {
    return { path, head: '', tail: '' };
  }
}

async function readFields({ path, head }: Existing): Promise<Record<string, unknown>> {
  const { readJsonFile } = await import('./json-file.js');
  return head.slice(0, 64).includes('{') ? Object(await readJsonFile(path).catch(() => undefined)) : {};
}

/** The binary formats do not say who wrote them, so any binary file passes. */
function beginsLikePackets({ head }: Existing): boolean {
  const texts = Object.values(FORMATS).filter(({ kinds, binary }) => kinds.includes('packets') && !binary);
  return head.includes('\0') || texts.some((format) => (format.startOfPackets ?? format.signature)?.test(head));
}

function isSendResults({ head, tail }: Existing): boolean {
  return /sequence[^]{1,400}lateness/.test(head.startsWith('PAR1') ? tail : head);
}

const KINDS = {
  'a report': ({ head, tail }) => head.startsWith('<!doctype html>') && tail.includes('Made by selfsim'),
  'a twin': async (file) => (await readFields(file)).type === 'twin',
  'a summary': async (file) => {
    const fields = await readFields(file);
    return 'streamVersion' in fields && 'warnings' in fields;
  },
  "a sweep's results": ({ head }) => /^.*replication\W+seed\W.*sweep/.test(head),
  "a sweep's means": ({ head }) => /^.*measure\W+runs\W+mean\W+sd\W+low\W+high/.test(head),
  "send's results": isSendResults,
  'a trace of packets': (file) => !isSendResults(file) && beginsLikePackets(file),
} satisfies Record<string, (file: Existing) => boolean | Promise<boolean>>;

/**
 * Refuses a `path` that holds anything but `kind`, because a forgotten word turns an input into an output, as in
 * `analyze --report mon.pcap tue.pcap`. `name` is what a message calls the output.
 */
export async function refuseOtherKind(name: string, path: string | undefined, kind: keyof typeof KINDS): Promise<void> {
  if (path === undefined || isOpenAlready(path)) return;
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size === 0 || (await KINDS[kind](await probe(path, stats.size)))) return;
  throw invalidOption(`${name} would replace ${path}, which is not ${kind}: name another file, or remove that one`);
}
