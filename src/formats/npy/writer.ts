// NumPy's .npy format, version 1.0 (numpy.lib.format).
import type { ByteSink } from '../../base/bytes.js';
import type { CountWarning } from '../../base/warning-counts.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Block, CompactRuns, PacketsSlice } from '../../trace/slice.js';
import { headingComment } from '../columns/headings.js';
import { durationColumn, encodeRows } from '../encoder.js';
import type { Writer } from '../writer.js';

const MAGIC = '\x93NUMPY\x01\x00';
/** It holds the longest description and number of rows. A long comment adds to it, in steps that keep the data aligned. */
const HEADER_BYTES = 128;
const ALIGNMENT = 64;
/** What the description of 2^53 rows leaves of the header, for their type and the comment. */
const ROOM = 45;
const HALF_A_NANOSECOND = 0.5e-9;

const LAYOUTS = {
  runs: { type: "[('state', '|u1'), ('duration', '<i8')]", bytes: 9 },
  packets: { type: "[('time', '<f8'), ('size', '<u4')]", bytes: 12 },
  series: { type: "'<f8'", bytes: 8 },
};

/** The description is a Python literal that may have no further key, but NumPy passes over a comment after it. */
function header(type: string, rows: number, columns?: number, comment = ''): Uint8Array {
  const added = ALIGNMENT * Math.ceil((type.length + comment.length - ROOM) / ALIGNMENT);
  const length = HEADER_BYTES + added - MAGIC.length - 2;
  const description = `{'descr': ${type}, 'fortran_order': False, 'shape': (${rows},${columns ? ` ${columns}` : ''}), } ${comment}`;
  const lengthBytes = String.fromCharCode(length & 0xff, length >> 8);
  return Buffer.from(`${MAGIC}${lengthBytes}${description.padEnd(length - 1)}\n`, 'latin1');
}

export function npyMatrixHeader(rows: number, columns: number): Uint8Array {
  return header(LAYOUTS.series.type, rows, columns);
}

function writeRuns({ firstState, duration }: CompactRuns, out: ByteSink): void {
  const { narrow, ...column } = durationColumn(duration);
  encodeRows(out, { ...column, write: (call, row, end) => call.writeRunRecords(row, end, firstState, narrow) });
}

function writePackets({ time, size }: PacketsSlice, epoch: number, out: ByteSink): void {
  encodeRows(out, { doubles: time, sizes: size, write: (call, row, end) => call.writePacketRecords(row, end, epoch) });
}

/** A double that holds a date of these decades steps by 238 ns. */
function countRounded(times: Float64Array, epoch: number, countWarning: CountWarning): void {
  let rounded = 0;
  for (const time of times) if (Math.abs(epoch + time - epoch - time) >= HALF_A_NANOSECOND) rounded++;
  if (rounded > 0)
    countWarning('times lost nanoseconds as doubles that count from 1970; csv and msgpack keep them', rounded);
}

export function npyWriter(info: TraceInfo): Writer {
  const { kind, epoch = 0 } = info;
  const comment = headingComment(info);
  const { type, bytes } = LAYOUTS[kind];
  return {
    header: (rows) => header(type, rows, undefined, comment),
    encode(block: Block, out, countWarning) {
      if (block.kind === 'series') out.append(block.value);
      else if (block.kind === 'runs') writeRuns(block, out);
      else writePackets(block, epoch, out);
      if (block.kind === 'packets' && epoch !== 0) countRounded(block.time, epoch, countWarning);
    },
    bytesPerRow: () => bytes,
  };
}
