// A forgotten word turns an input into an output, as in `analyze --report mon.pcap tue.pcap`. So a page, a summary, a twin
// or a file of results replaces only an earlier file of its own kind.
import { open, stat } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { invalidOption } from '../../base/errors.js';
import { readJsonFile } from '../json-file.js';
import { isOpenAlready } from './file.js';

/** Enough for a line of headings, a page's footer, or the end of Parquet's metadata. */
const PROBE_BYTES = 2 ** 16;

/** How packets begin as text: with a time and a size alone, with Mooncake's keys, or with a line of numbers. */
const PACKETS = /^(time,size\n|\{"time":[^,]*,"size":\d+\}|\{"timestamp":[^,]*, ?"input_length"|[\d.IPB \t]+\n)/;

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
    const head = first[0] === 0x1f ? gunzipSync(first, { finishFlush: constants.Z_SYNC_FLUSH }) : first;
    return { path, head: head.toString('latin1', 0, PROBE_BYTES), tail: last.toString('latin1') };
  } catch {
    return { path, head: '', tail: '' };
  }
}

async function fieldsOf({ path, head }: Existing): Promise<Record<string, unknown>> {
  return head.slice(0, 64).includes('{') ? Object(await readJsonFile(path).catch(() => undefined)) : {};
}

function isSendResults({ head, tail }: Existing): boolean {
  return /sequence[^]{1,400}lateness/.test(head.startsWith('PAR1') ? tail : head);
}

const KINDS = {
  'a report': ({ head, tail }) => head.startsWith('<!doctype html>') && tail.includes('Made by selfsim'),
  'a twin': async (file) => (await fieldsOf(file)).type === 'twin',
  'a summary': async (file) => {
    const fields = await fieldsOf(file);
    return 'streamVersion' in fields && 'warnings' in fields;
  },
  "a sweep's results": ({ head }) => /^.*replication\W+seed\W.*sweep/.test(head),
  "send's results": isSendResults,
  // The binary formats do not say who wrote them.
  'a trace of packets': (file) => !isSendResults(file) && (PACKETS.test(file.head) || file.head.includes('\0')),
} satisfies Record<string, (file: Existing) => boolean | Promise<boolean>>;

type Kind = keyof typeof KINDS;

/** Refuses a `path` that holds anything but `kind`. `name` is the output's, as a message calls it. */
export async function refuseOtherKind(name: string, path: string | undefined, kind: Kind): Promise<void> {
  if (path === undefined || isOpenAlready(path)) return;
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size === 0 || (await KINDS[kind](await probe(path, stats.size)))) return;
  throw invalidOption(`${name} would replace ${path}, which is not ${kind}: name another file, or remove that one`);
}
