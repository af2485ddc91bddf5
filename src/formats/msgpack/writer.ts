import { Packr } from 'msgpackr/pack';
import type { ByteSink } from '../../bytes.js';
import { Kernel } from '../../kernel.js';
import type { TraceInfo } from '../../trace/info.js';
import { type Block, rowsOf } from '../../trace/slice.js';
import type { Writer } from '../format.js';
import { type ClosingRecord, FORMAT_NAME, FORMAT_VERSION, type HeaderRecord } from './layout.js';

interface MsgpackKernel {
  packIntegers(words: number, count: number, out: number): number;
  narrow(words: number, count: number): number;
}

const FIXMAP = 0x80;
const BIN32 = 0xc6;
const ARRAY32 = 0xdd;
const LARGEST_WORD = 0xffffffff;
/** Integers are packed this many at a time, so that they stay in the cache on their way through the kernel. */
const CHUNK = 2 ** 15;
/** On average. A run of under 128 slots takes 1 byte, and where runs are many enough to fill memory, most are that short. */
const BYTES_PER_ROW = { runs: 1.5, packets: 12, series: 8 };

// Plain maps, not msgpackr's record extension: any msgpack library must open the file.
const packer = new Packr({ useRecords: false, variableMapSize: true });
const kernel = new Kernel<MsgpackKernel>('msgpack');
const base = kernel.top;

/** msgpackr would write a whole number past 32 bits as a float. */
function whole(value: number): number | bigint {
  return value > LARGEST_WORD && Number.isSafeInteger(value) ? BigInt(value) : value;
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
    if (chunk instanceof Float64Array && chunk.some((slots) => slots > LARGEST_WORD)) {
      for (const slots of chunk) out.append(packer.pack(whole(slots)));
      continue;
    }
    kernel.top = base;
    const words = kernel.put(chunk instanceof Uint32Array ? chunk : new Uint32Array(chunk));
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

function encode(block: Block, out: ByteSink): void {
  const fields = { start: whole(block.start), count: rowsOf(block) };
  out.reserve(Math.ceil(fields.count * BYTES_PER_ROW[block.kind]));
  if (block.kind === 'runs') {
    appendRecordHead(out, { ...fields, state: block.firstState }, 1);
    appendDurations(out, block.duration);
  } else if (block.kind === 'packets') {
    appendRecordHead(out, fields, 3);
    appendBinary(out, 'time', block.time);
    for (const name of ['size', 'source'] as const) {
      if (block.narrow) appendBinary(out, name, block.narrow[name]);
      else appendNarrowed(out, name, block[name]);
    }
  } else {
    appendRecordHead(out, fields, 1);
    appendBinary(out, 'value', block.value);
  }
}

/** Through JSON, which leaves out what is undefined. */
function packRecord(record: HeaderRecord | ClosingRecord): Uint8Array {
  const revive = (_: string, value: unknown): unknown => (typeof value === 'number' ? whole(value) : value);
  return packer.pack(JSON.parse(JSON.stringify(record), revive));
}

export function createWriter(info: TraceInfo): Writer {
  return {
    header: () => packRecord({ format: FORMAT_NAME, version: FORMAT_VERSION, ...info }),
    encode,
    footer: ({ rows }) => packRecord({ end: true, rows }),
    bytesPerRow: () => BYTES_PER_ROW[info.kind],
  };
}
