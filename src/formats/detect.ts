// Tells a file's format from its first bytes. The name counts only for the simulators' formats, which have no signature.
import { extname } from 'node:path';
import { quote } from '../base/text.js';
import { parseLogLine } from './access-log/line.js';
import type { ByteReader } from './byte-reader.js';
import { meaningOf } from './columns/names.js';
import { unitDigitsOf } from './output-columns.js';
import type { Reader, Reading } from './reader.js';
import { narrowed } from './text-table/encoding.js';
import { keyOfRows, toolOfJson } from './tool-json.js';

type Option = keyof Reading['options'];

interface Readable {
  /** The options that mean nothing for this format. */
  refuses: readonly Option[];
  load(): Promise<{ read: Reader }>;
}

const TABLE_OPTIONS = ['separator', 'decimal', 'dateOrder', 'skip'] as const;
const COLUMN_OPTIONS = [...TABLE_OPTIONS, 'sizeColumn', 'timeUnit'] as const;
/** Records may hold dates as text. */
const LAYOUT_OPTIONS = ['separator', 'decimal', 'skip'] as const;

const simulatorText = (format: 'ns3' | 'mahimahi' | 'ditg' | 'ditg-sizes'): Readable => ({
  refuses: [],
  load: async () => ({ read: (await import('./simulator-text.js')).readerOf(format) }),
});

const flowList = (format: 'hpcc' | 'htsim'): Readable => ({
  refuses: [],
  load: async () => ({ read: (await import('./flow-lists.js')).readerOf(format) }),
});

const READERS = {
  pcap: { refuses: COLUMN_OPTIONS, load: () => import('./pcap/reader.js') },
  pcapng: { refuses: COLUMN_OPTIONS, load: () => import('./pcapng/reader.js') },
  npy: { refuses: TABLE_OPTIONS, load: () => import('./npy/reader.js') },
  msgpack: { refuses: COLUMN_OPTIONS, load: () => import('./msgpack/reader.js') },
  parquet: { refuses: LAYOUT_OPTIONS, load: () => import('./parquet/reader.js') },
  ns2: { refuses: COLUMN_OPTIONS, load: () => import('./ns2/reader.js') },
  jsonl: { refuses: LAYOUT_OPTIONS, load: () => import('./jsonl/reader.js') },
  iperf3: { refuses: TABLE_OPTIONS, load: () => import('./iperf3/reader.js') },
  Prometheus: { refuses: TABLE_OPTIONS, load: () => import('./prometheus/reader.js') },
  'access log': { refuses: [], load: () => import('./access-log/reader.js') },
  ns3: simulatorText('ns3'),
  mahimahi: simulatorText('mahimahi'),
  ditg: simulatorText('ditg'),
  'ditg-sizes': simulatorText('ditg-sizes'),
  hpcc: flowList('hpcc'),
  htsim: flowList('htsim'),
  table: { refuses: [], load: () => import('./text-table/reader.js') },
} satisfies Record<string, Readable>;

type ReadFormat = keyof typeof READERS;

const EXPECTED = 'a text table, npy, Parquet, JSON Lines, log, selfsim msgpack, pcap or pcapng file, plain or gzipped';
const NANOSECOND_DIGITS = 9;
const PROBE_BYTES = 512;
const TEXT_PROBE_BYTES = 2 ** 16;
/** A log that was cut by size begins with half a line. */
const LOG_PROBE_LINES = 3;

/** Of the first bytes in hexadecimal. */
const SIGNATURES: [signature: RegExp, format: ReadFormat][] = [
  [/^(a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1|a1b2cd34|34cdb2a1)/, 'pcap'],
  // Its first four bytes are also blank lines, so the byte-order mark counts too.
  [/^0a0d0d0a.{8}(1a2b3c4d|4d3c2b1a)/, 'pcapng'],
  [/^934e554d5059/, 'npy'],
  // "PAR1" could be a heading, but not before the first byte of a page or of the metadata.
  [/^50415231(15|$)/, 'parquet'],
];
const MSGPACK_MARK = Buffer.from('\xa6format\xa7selfsim', 'latin1');
/** Eight or more packets, each of 1 to 65,535 bytes. */
const NS2_RECORDS = /^(.{8}0000(?!0000).{4}){8,}$/;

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

const HPCC = /^\d+ *\r?\n\d+ \d+ \d \d+ \d+ [\d.]+ *(\r?\n|$)/;
const HTSIM = /^Nodes \d+\s+Connections \d+/;
const NS3 = /^1 [IPB] \d+ \d+\r?\n/;

function extensionOf({ name }: Reading): string {
  return extname(name.toLowerCase().replace(/\.gz$/, '')).slice(1);
}

function binaryFormat(head: Buffer, reading: Reading): ReadFormat | undefined {
  const hex = head.toString('hex');
  const signed = SIGNATURES.find(([signature]) => signature.test(hex));
  if (signed) return signed[1];
  if (head.includes(MSGPACK_MARK)) return 'msgpack';
  if (extensionOf(reading) === 'ns2' && head.includes(0)) return 'ns2';
  const unreadable = UNREADABLE.find(([signature]) => signature.test(hex));
  if (unreadable) throw reading.error(`this is ${unreadable[1]}`);
  if (!NS2_RECORDS.test(hex)) return undefined;
  reading.warn(
    "binary data with no signature is read as ns-2's gaps and sizes, which it looks like; the extension .ns2 confirms that",
  );
  return 'ns2';
}

/** An object on each line. A lone object may be a model or a sweep's spec instead, unless the name says otherwise. */
function isJsonLines(lines: string[], isAll: boolean, extension: string): boolean {
  const [first = '', second] = lines;
  if (lines.filter((line) => /^\{\s*".*\}$/.test(line)).length > 1) return true;
  if (!/^\{\s*"/.test(first)) return false;
  if (['jsonl', 'ndjson', 'mooncake'].includes(extension)) return first.endsWith('}') || second === undefined;
  if (second !== undefined) return first.endsWith('}') && second.startsWith('{');
  return !/"(type|version|model)"\s*:/.test(first) && (!isAll || /^[^[]*:\s*-?\d/.test(first));
}

/** A log whose columns are given by number is a table with spaces between them, as is one that is told its layout. */
function asksForTable({ options }: Reading): boolean {
  const isNumbered = [options.column, options.sizeColumn].some((column) => /^\d+$/.test(column ?? ''));
  return isNumbered || TABLE_OPTIONS.some((name) => options[name] !== undefined);
}

/** selfsim's csv and jsonl begin each row with its time, in fixed decimals down to the nanosecond. So does tshark. */
function hasOwnTimes(text: string): boolean {
  const heading = /^(?:\{")?([^",\n]+)(?:,|":)/.exec(text)?.[1] ?? '';
  if (meaningOf(heading) !== 'time' || heading.startsWith('frame.')) return false;
  const decimals = Array.from(text.matchAll(/^(?:\{"[^"\n]+":)?\d+(?:\.(\d+))?,/gm), (time) => time[1]?.length);
  return decimals.length > 0 && decimals.every((count) => count === NANOSECOND_DIGITS - unitDigitsOf(heading));
}

function textFormat(text: string, isAll: boolean, reading: Reading): ReadFormat {
  if (reading.options.skip) return 'table';
  const extension = extensionOf(reading);
  const lines = text
    .trimStart()
    .split(/[\r\n]\s*/, LOG_PROBE_LINES)
    .flatMap((line) => line.trim() || []);
  const tool = toolOfJson(text);
  if (tool) return tool;
  if (toolOfJson(text.slice(text.indexOf('\n{') + 1))) {
    throw reading.error(`${quote(lines[0])} stands before the JSON: remove all that does`, 'line 1');
  }
  const key = lines.length === 1 || lines[0] === '{' ? keyOfRows(text) : undefined;
  if (key && !/^(jsonl|ndjson)$/.test(extension)) {
    const command = `jq -c '.. | .${key}? | arrays[]'`;
    throw reading.error(`this is JSON with a list of objects in "${key}": write one to a line, as ${command} does`);
  }
  if (isJsonLines(lines, isAll, extension)) return 'jsonl';
  const unreadable = UNREADABLE_TEXT.find(([start]) => start.test(text.slice(0, PROBE_BYTES)));
  if (unreadable) throw reading.error(`this is ${unreadable[1]}`);
  // Envoy's lines begin with the time, and have flags where the common format has the bytes.
  if (!asksForTable(reading) && lines.some((line) => parseLogLine(line)?.prefix === '')) {
    throw reading.error(
      "this log is not in the common format, and may be Envoy's: save each request's time and bytes as CSV or JSON Lines",
    );
  }
  if (!asksForTable(reading) && lines.some(parseLogLine)) return 'access log';
  if (HTSIM.test(text)) return 'htsim';
  if (!asksForTable(reading) && (HPCC.test(text) || extension === 'hpcc')) return 'hpcc';
  if (NS3.test(text)) return 'ns3';
  const isOneColumn = lines.every((line) => /^[\d.]+$/.test(line));
  return isOneColumn && (extension === 'mahimahi' || extension === 'ditg' || extension === 'ditg-sizes')
    ? extension
    : 'table';
}

/** The reader for what `input` holds. */
export async function detectReader(input: ByteReader, reading: Reading): Promise<Reader> {
  await input.fill(PROBE_BYTES);
  if (input.bytes.length === 0) throw reading.error('the file is empty');
  let format = binaryFormat(input.bytes.subarray(0, PROBE_BYTES), reading);
  const content = format ? input : await narrowed(input, reading, EXPECTED);
  if (!format) {
    const isAll = !(await content.fill(TEXT_PROBE_BYTES + 1));
    const text = content.bytes.toString('utf8', 0, TEXT_PROBE_BYTES);
    format = textFormat(text, isAll, reading);
    if (hasOwnTimes(text)) reading.written ??= {};
  }
  const { refuses, load }: Readable = READERS[format];
  const given = refuses.find((name) => reading.options[name] !== undefined);
  if (given)
    throw reading.error(`\`${given}\` is for tables, and this is ${/^[inh]/.test(format) ? 'an' : 'a'} ${format} file`);
  reading.format = format;
  const { read } = await load();
  return () => read(content, reading);
}
