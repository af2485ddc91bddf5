// csv and txt.
import type { ByteSink } from '../../base/bytes.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Block, CompactRuns, TraceKind, PacketsSlice } from '../../trace/slice.js';
import { headingComment } from '../columns/headings.js';
import { csvCell } from '../csv-cell.js';
import { durationColumn, encodeRows } from '../encoder.js';
import { describedColumns } from '../output-columns.js';
import type { Writer } from '../writer.js';
import { lineEncoder } from './lines.js';
import { fixedTime, printValues, TIME_DECIMALS } from './numbers.js';

const SEPARATORS = { csv: ',', txt: ' ' };
const BYTES_PER_ROW = { runs: 6, packets: 18, series: 20, flows: 28 };
const BYTES_PER_MARK = 12;
const BYTES_PER_DATE = 25;

type TextFormat = keyof typeof SEPARATORS;

function printRuns(format: TextFormat, { firstState, duration }: CompactRuns, out: ByteSink): void {
  const separator = SEPARATORS[format];
  const { narrow, ...column } = durationColumn(duration);
  encodeRows(out, {
    ...column,
    write: (call, row, end) => call.printRuns(row, end, firstState, separator.charCodeAt(0), narrow),
    fallback: (row) => `${(firstState + row) % 2}${separator}${duration[row]}\n`,
  });
}

function printPackets(format: TextFormat, { time, size }: PacketsSlice, epoch: number, out: ByteSink): void {
  const separator = SEPARATORS[format];
  encodeRows(out, {
    doubles: time,
    sizes: size,
    write: (call, row, end) => call.printPackets(row, end, epoch, separator.charCodeAt(0)),
    fallback: (row) => `${fixedTime(format, time[row], epoch, TIME_DECIMALS)}${separator}${size[row]}\n`,
  });
}

/** Each kind without marks has a routine of its own, which is several times as fast as `lineEncoder`. */
function plainWriter(format: TextFormat, { kind, epoch = 0 }: TraceInfo): Writer {
  return {
    encode(block: Block, out) {
      if (block.kind === 'series') printValues(block.value, out);
      else if (block.kind === 'runs') printRuns(format, block, out);
      else printPackets(format, block, epoch, out);
    },
    bytesPerRow: () => BYTES_PER_ROW[kind],
  };
}

export function txtWriter(info: TraceInfo): Writer {
  const writer = plainWriter('txt', info);
  const comment = headingComment(info);
  return comment ? { ...writer, header: () => Buffer.from(`${comment}\n`) } : writer;
}

export function csvWriter(info: TraceInfo<TraceKind>): Writer {
  const { kind, marks = [], sizeless, epoch = 0 } = info;
  const columns = describedColumns(info);
  const header = (): Uint8Array => Buffer.from(`${columns.map(({ heading }) => csvCell(heading)).join(',')}\n`);
  if (kind !== 'flows' && marks.length === 0 && !sizeless && !info.withTime)
    return { ...plainWriter('csv', { ...info, kind }), header };
  const literals = [...columns.map((_, index) => (index === 0 ? '' : ',')), '\n'];
  return {
    header,
    encode: lineEncoder({ format: 'csv', columns, literals, missing: '', escape: csvCell }, epoch),
    bytesPerRow: () => BYTES_PER_ROW[kind] + BYTES_PER_MARK * marks.length + (info.withTime ? BYTES_PER_DATE : 0),
  };
}
