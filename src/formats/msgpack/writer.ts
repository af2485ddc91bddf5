// The native format: a header, a record for each slice and a closing record, one msgpack map after another.
// docs/formats.md lists their fields.
import { isUint32Array } from 'node:util/types';
import { Packr } from 'msgpackr/pack';
import { type ByteSink, bytesOf } from '../../base/bytes.js';
import { Kernel } from '../../base/kernel.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import { type Block, type PacketsSlice, rowsOf } from '../../trace/slice.js';
import { markOf } from '../output-columns.js';
import { toHeader } from '../trace-header.js';
import type { Writer } from '../writer.js';

interface MsgpackKernel {
  packIntegers(words: number, count: number, out: number): number;
  narrow(words: number, count: number): number;
}

const FIXMAP = 0x80;
const BIN32 = 0xc6;
const ARRAY32 = 0xdd;
const MAX_UINT32 = 0xffffffff;
/** Integers are packed this many at a time, so that they stay in the cache on their way through the kernel. */
const CHUNK = 2 ** 15;
/** On average. A run of under 128 slots takes 1 byte, and in a slice with very many runs, most are that short. */
const BYTES_PER_ROW = { runs: 1.5, packets: 12, series: 8 };

// Plain maps, not msgpackr's record extension: any msgpack library must open the file.
const packer = new Packr({ useRecords: false, variableMapSize: true });
const kernel = new Kernel<MsgpackKernel>('msgpack');
const base = kernel.top;

/** msgpackr would write a whole number past 32 bits as a float. */
function whole(value: number): number | bigint {
  return value > MAX_UINT32 && Number.isSafeInteger(value) ? BigInt(value) : value;
}

function appendColumnHead(out: ByteSink, name: string, type: number, length: number): void {
  out.append(packer.pack(name));
  const head = out.reserve(5);
  head[0] = type;
  out.length += head.writeUInt32BE(length, 1);
}

function appendBinary(out: ByteSink, name: string, data: ArrayBufferView): void {
  appendColumnHead(out, name, BIN32, data.byteLength);
  out.append(data);
}

function appendNarrowed(out: ByteSink, name: string, column: Uint32Array): void {
  kernel.top = base;
  const words = kernel.put(column);
  kernel.allocate(64);
  appendBinary(out, name, kernel.bytes(words, column.length * kernel.call.narrow(words, column.length)));
}

function appendDurations(out: ByteSink, duration: Uint32Array | Float64Array): void {
  appendColumnHead(out, 'duration', ARRAY32, duration.length);
  for (let from = 0; from < duration.length; from += CHUNK) {
    const chunk = duration.subarray(from, from + CHUNK);
    if (!isUint32Array(chunk) && chunk.some((slots) => slots > MAX_UINT32)) {
      for (const slots of chunk) out.append(packer.pack(whole(slots)));
      continue;
    }
    kernel.top = base;
    const words = kernel.put(isUint32Array(chunk) ? chunk : new Uint32Array(chunk));
    const packed = kernel.allocate(5 * CHUNK + 16);
    out.append(kernel.bytes(packed, kernel.call.packIntegers(words, chunk.length, packed) - packed));
  }
}

/** Begins a map that holds `fields` and then `columns` more entries. */
function appendRecordHead(out: ByteSink, fields: object, columns: number): void {
  const head = packer.pack(fields);
  head[0] = FIXMAP + Object.keys(fields).length + columns;
  out.append(head);
}

/** A list of columns in the header's order: numbers as binary doubles, and text as a list of strings. */
function appendMarks(out: ByteSink, packets: PacketsSlice, marks: MarkInfo[]): void {
  appendColumnHead(out, 'marks', ARRAY32, marks.length);
  for (const { name } of marks) {
    const column = markOf(packets, name);
    out.append(packer.pack(Array.isArray(column) ? column : bytesOf(column)));
  }
}

function encode(block: Block, out: ByteSink, marks: MarkInfo[]): void {
  const fields = { start: whole(block.start), count: rowsOf(block) };
  out.reserve(Math.ceil(fields.count * BYTES_PER_ROW[block.kind]));
  if (block.kind === 'runs') {
    appendRecordHead(out, { ...fields, state: block.firstState }, 1);
    appendDurations(out, block.duration);
  } else if (block.kind === 'packets') {
    appendRecordHead(out, fields, marks.length > 0 ? 4 : 3);
    appendColumnHead(out, 'time', BIN32, block.time.byteLength);
    out.insert(block.time);
    for (const name of ['size', 'source'] as const) {
      if (block.narrow) appendBinary(out, name, block.narrow[name]);
      else appendNarrowed(out, name, block[name]);
    }
    if (marks.length > 0) appendMarks(out, block, marks);
  } else {
    appendRecordHead(out, fields, 1);
    appendBinary(out, 'value', block.value);
  }
}

/** Through JSON, which leaves out what is undefined. */
function packRecord(record: object): Uint8Array {
  const revive = (_: string, value: unknown): unknown => (typeof value === 'number' ? whole(value) : value);
  return packer.pack(JSON.parse(JSON.stringify(record), revive));
}

export function msgpackWriter(info: TraceInfo): Writer {
  const { marks = [] } = info;
  return {
    header: () => packRecord(toHeader(info)),
    encode: (block: Block, out) => encode(block, out, marks),
    // A file without this closing record was cut off.
    footer: ({ rows }) => packRecord({ end: true, rows }),
    bytesPerRow: () => BYTES_PER_ROW[info.kind] + Float64Array.BYTES_PER_ELEMENT * marks.length,
  };
}
