// A log's paths and methods as those of requests. They are only ever written to a connection that `to` opened.
import { invalidInput } from '../../base/errors.js';
import { counted } from '../../base/text.js';
import type { CountWarning } from '../../base/warning-counts.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { BadValue, type Value } from './placeholders.js';
import { percentEncode } from './template.js';

/** A proxy logs whole URLs. */
const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;
/** Apache and nginx log a byte that is not printable as \xHH. Apache puts a backslash before a quote or a backslash. */
const LOG_ESCAPE = /\\(?:x([\da-f]{2})|(["\\]))/gi;
/** Nothing, a dash, or the HOST:PORT of a CONNECT. */
const NO_PATH = /^(-?|[^/]+:\d+)$/;
/** An endless twin that holds no request would otherwise be read for ever. */
const MAX_ROWS_BEFORE_A_REQUEST = 100_000;

/** The path and the query, with only what no request line may hold percent-encoded. It always begins with a slash. */
export function loggedPath(value: Value): string {
  const unescaped = String(value)
    .replace(SCHEME_AND_HOST, '')
    .replace(LOG_ESCAPE, (_, hex?: string, sign = '') => (hex ? `%${hex}` : encodeURIComponent(sign)));
  const path = percentEncode(unescaped, /[^!-~]+|\\/g);
  return path.startsWith('/') ? path : `/${path}`;
}

/** CONNECT would ask for a tunnel to another host. "other" stands for the rare methods that a twin did not keep. */
function isMethod(value: Value): boolean {
  return /^[A-Z][A-Z_-]*$/i.test(String(value)) && !/^(CONNECT|other)$/i.test(String(value));
}

export function loggedMethod(value: Value): string {
  if (isMethod(value)) return String(value).toUpperCase();
  throw new BadValue('a value is no method that can be sent');
}

/** A log also holds what was no request: a line of "-", the bytes of a TLS handshake, or a proxy's CONNECT. */
export async function* onlyRequests(
  blocks: AsyncIterable<PacketsSlice>,
  { methodMark, pathMark }: { methodMark?: string; pathMark?: string },
  countWarning: CountWarning,
): AsyncGenerator<PacketsSlice> {
  let [read, kept] = [0, 0];
  for await (const block of blocks) {
    const [methods, paths] = [methodMark, pathMark].map((name) => (name ? block.marks?.[name] : undefined));
    // A twin's pseudonyms stay, so that checkMarks can name the cause.
    const hasMethod = (row: number): boolean =>
      !methods || isMethod(methods[row]) || String(methods[row]).startsWith(`${methodMark}-`);
    const rows = [...block.time.keys()].filter((row) => hasMethod(row) && !(paths && NO_PATH.test(String(paths[row]))));
    countWarning(
      'of the rows read had no method, no path or a CONNECT, and will not be sent',
      block.time.length - rows.length,
    );
    read += block.time.length;
    kept += rows.length;
    if (kept === 0 && read >= MAX_ROWS_BEFORE_A_REQUEST) break;
    yield rows.length === block.time.length ? block : pickPackets(block, rows);
  }
  if (kept === 0 && read > 0) {
    throw invalidInput(
      `no request is among the first ${counted(read, 'row')}: check the marks of \`method\` and \`path\``,
    );
  }
}
