// Tells a file's format from its first bytes. The name counts only for formats that have no signature.
import { extname } from 'node:path';
import { SAVE_AS_UTF8, streamDecoder } from '../base/decode.js';
import { quote } from '../base/text.js';
import { ByteReader } from './byte-reader.js';
import { meaningOf, speaksOfTime } from './columns/headings.js';
import { type InputFormat, type Probe, TABLE_OPTIONS } from './format.js';
import { unitDigitsOf } from './output-columns.js';
import type { Reader, Reading } from './reader.js';
import * as table from './table.js';
import { textTable } from './text-table/format.js';

const READ = Object.values(table).filter(({ reader }) => reader) as InputFormat[];
const [BINARY, TEXT] = [READ.filter(({ binary }) => binary), READ.filter(({ binary }) => !binary)];

const EXPECTED = 'a text table, npy, Parquet, JSON Lines, log, selfsim msgpack, pcap or pcapng file, plain or gzipped';
const NANOSECOND_DIGITS = 9;
const PROBE_BYTES = 512;
const TEXT_PROBE_BYTES = 2 ** 16;
/** A log that was cut by size begins with half a line. */
const LOG_PROBE_LINES = 3;

/** What users may well try, and what to do with it. */
const UNREADABLE: [signature: RegExp, advice: string][] = [
  [/^504b0304/, 'a zip archive, workbook or npz file: unpack it, or save the table as CSV or npy'],
  [/^d0cf11e0/, 'an Excel workbook: save the table as CSV'],
  [/^fd377a585a00/, 'compressed with xz: pipe it through xzcat'],
  [/^28b52ffd/, 'compressed with zstd: pipe it through zstdcat'],
  [/^425a683.314159/, 'compressed with bzip2: pipe it through bzcat'],
  [/^04224d18/, 'compressed with lz4: pipe it through lz4cat'],
  [/^.{514}7573746172/, 'a tar archive: unpack it'],
  [/^(736e6f6f7000|474d4255|58435000)/, "another sniffer's capture: convert it with editcap -F pcapng"],
  [
    /^(89484446|4d41544c414220[357]|4152524f573100)/,
    'an HDF5, MATLAB or Arrow file: save the table as CSV, npy or Parquet',
  ],
  [/^(fffe0000|0000feff)/, 'UTF-32 text: save it as UTF-8'],
];

const UNREADABLE_TEXT: typeof UNREADABLE = [
  [/^\s*\[\s*\[/, "JSON with a list of lists: make it a table, as jq -r '.[] | @csv' does"],
  [/^\s*\[[^\n[\]{]*,[^\n[\]{]*\]\s*\n\s*\[/, 'JSON with a list on each line: make it a table, as jq -r @csv does'],
  [/^\s*\[\s*[-+.\de]+\s*,/, "JSON with a list of numbers: write one to a line, as jq '.[]' does"],
  [/^\s*\[\s*\{/, "JSON with a list of objects: write one to a line, as jq -c '.[]' does"],
  [
    /^\s*(\{\s*"|\[\s*([[{"]|[-+.\de]+\s*,))/,
    'JSON: save one value or one object to a line, as jq -c does (a saved model goes to "selfsim generate")',
  ],
  [/^\s*<(!doctype|html|\?xml)/i, 'a web page or XML: download the raw file, or save the table as CSV'],
  [/^version https:..git-lfs/, 'a Git LFS pointer: fetch the file with git lfs pull'],
];

/** The key of a list of several objects that have no lists of their own, as CloudWatch's and vnstat's rows are. */
const ROWS_IN_JSON = /"([a-z_]\w*)"\s*:\s*\[\s*\{[^[\]]*?\}\s*,\s*\{/i;

/** The key under which another tool's document lists its rows. A model or a sweep's spec has none. */
export function keyOfRows(text: string): string | undefined {
  return /"(type|version|model)"\s*:/.test(text) ? undefined : ROWS_IN_JSON.exec(text)?.[1];
}

function bySignature(formats: InputFormat[], head: string): InputFormat | undefined {
  return formats.find(({ signature }) => signature?.test(head));
}

/** The format of a JSON document that a measuring tool wrote. */
export function toolOfJson(text: string): InputFormat | undefined {
  return /^\s*\{/.test(text) ? bySignature(TEXT, text) : undefined;
}

function isNamedAs({ extensions }: InputFormat, { name }: Reading): boolean {
  return extensions?.includes(extname(name.toLowerCase().replace(/\.gz$/, '')).slice(1)) ?? false;
}

function byResemblance(
  formats: InputFormat[],
  start: Pick<Probe, 'head' | 'lines' | 'isAll'>,
  reading: Reading,
): InputFormat | undefined {
  const { options } = reading;
  const isNumbered = [options.column, options.sizeColumn].some((column) => /^\d+$/.test(column ?? ''));
  const asksForTable = isNumbered || TABLE_OPTIONS.some((name) => options[name] !== undefined);
  const probe = (format: InputFormat): Probe => ({ ...start, asksForTable, isNamedSo: isNamedAs(format, reading) });
  const format = formats.find((each) => each.resembles?.(probe(each)));
  const refusal = format?.refusal?.(probe(format));
  if (refusal) throw reading.error(refusal);
  return format;
}

function refuseUnreadable(kinds: typeof UNREADABLE, head: string, reading: Reading): void {
  const unreadable = kinds.find(([signature]) => signature.test(head));
  if (unreadable) throw reading.error(`this is ${unreadable[1]}`);
}

function binaryFormat(bytes: Buffer, reading: Reading): InputFormat | undefined {
  const head = bytes.toString('hex', 0, PROBE_BYTES);
  const signed = bySignature(BINARY, head);
  if (signed) return signed;
  const format = byResemblance(BINARY, { head, lines: [], isAll: bytes.length < PROBE_BYTES }, reading);
  if (!format) refuseUnreadable(UNREADABLE, head, reading);
  else if (!isNamedAs(format, reading)) {
    reading.report({
      code: 'format-guessed',
      says: `binary data with no signature is read as ${format.name}, which it looks like`,
      remedy: `the extension .${format.extensions?.[0]} confirms that`,
    });
  }
  return format;
}

function textFormat(head: string, isAll: boolean, reading: Reading): InputFormat {
  if (reading.options.skip) return textTable;
  const signed = bySignature(TEXT, head);
  if (signed) return signed;
  const lines = head
    .trimStart()
    .split(/[\r\n]\s*/, LOG_PROBE_LINES)
    .flatMap((line) => line.trim() || []);
  if (toolOfJson(head.slice(head.indexOf('\n{') + 1))) {
    throw reading.error(`${quote(lines[0])} stands before the JSON: remove all that does`, 'line 1');
  }
  const format = byResemblance(TEXT, { head, lines, isAll }, reading);
  const key = lines.length === 1 || lines[0] === '{' ? keyOfRows(head) : undefined;
  if (key && !(format && isNamedAs(format, reading))) {
    const command = `jq -c '.. | .${key}? | arrays[]'`;
    throw reading.error(`this is JSON with a list of objects in "${key}": write one to a line, as ${command} does`);
  }
  if (!format) refuseUnreadable(UNREADABLE_TEXT, head.slice(0, PROBE_BYTES), reading);
  return format ?? textTable;
}

/** selfsim's csv and jsonl begin each row with its time, in fixed decimals down to the nanosecond. So does tshark. */
function hasOwnTimes(text: string): boolean {
  const heading = /^(?:\{")?([^",\n]+)(?:,|":)/.exec(text)?.[1] ?? '';
  if (!(meaningOf(heading) === 'time' || speaksOfTime(heading)) || heading.startsWith('frame.')) return false;
  const decimals = Array.from(text.matchAll(/^(?:\{"[^"\n]+":)?\d+(?:\.(\d+))?,/gm), (time) => time[1]?.length);
  return decimals.length > 0 && decimals.every((count) => count === NANOSECOND_DIGITS - unitDigitsOf(heading));
}

/** Text as the readers take it: in UTF-8, with no byte-order mark. */
async function asUtf8(input: ByteReader, reading: Reading): Promise<ByteReader> {
  const decoder = streamDecoder(input.bytes);
  async function* transcoded(from: NonNullable<typeof decoder>): AsyncGenerator<Buffer> {
    for await (const chunk of input.rest()) yield Buffer.from(from.decode(chunk, { stream: true }));
    if (from.decode() !== '') reading.cutOff('in the middle of a character');
  }
  const text = decoder && decoder.encoding !== 'utf-8' ? new ByteReader(transcoded(decoder)) : input;
  await text.fill(PROBE_BYTES);
  // A program that kept the mark as text writes it a second time.
  while (text.bytes.toString('utf8', 0, 3) === '\ufeff') text.consume(3);
  const head = text.bytes.subarray(0, PROBE_BYTES);
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls <= head.length / 16) return text;
  throw reading.error(`this is not ${EXPECTED}; if it is UTF-16 with no byte-order mark, ${SAVE_AS_UTF8}`);
}

/** The reader for what `input` holds. */
export async function detectReader(input: ByteReader, reading: Reading): Promise<Reader> {
  await input.fill(PROBE_BYTES);
  if (input.bytes.length === 0) throw reading.error('the file is empty');
  let format = binaryFormat(input.bytes, reading);
  const content = format ? input : await asUtf8(input, reading);
  if (!format) {
    const isAll = !(await content.fill(TEXT_PROBE_BYTES + 1));
    const text = content.bytes.toString('utf8', 0, TEXT_PROBE_BYTES);
    format = textFormat(text, isAll, reading);
    if (hasOwnTimes(text)) reading.written ??= {};
  }
  const { name, refuses, reader } = format;
  const given = refuses?.find((option) => reading.options[option] !== undefined);
  if (given) throw reading.error(`\`${given}\` is for tables, and this file's format is ${name}`);
  reading.format = name;
  const { read } = await reader();
  return () => read(content, reading);
}
