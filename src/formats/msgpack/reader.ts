import { isUint8Array, isUint32Array } from 'node:util/types';
import * as v from 'valibot';
import { counted, figure, quote } from '../../base/text.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import { type Block, type MarkColumn, rowsOf } from '../../trace/slice.js';
import type { Contents, Reader } from '../reader.js';
import { finite, parseHeader, whole } from '../trace-header.js';
import { nextRecord } from './records.js';

/** A copy, which is aligned and outlives the reader's buffer. */
function copyOfColumn(column: unknown): ArrayBuffer {
  return isUint8Array(column) ? new Uint8Array(column).buffer : new ArrayBuffer(0);
}

function doubles(column: unknown, count: number): Float64Array | undefined {
  const bytes = copyOfColumn(column);
  if (bytes.byteLength !== 8 * count) return undefined;
  const values = new Float64Array(bytes);
  for (let row = 0; row < count; row++) if (!Number.isFinite(values[row])) return undefined;
  return values;
}

function words(column: unknown, count: number): Uint32Array | undefined {
  if (isUint8Array(column) && column.length === count) return new Uint32Array(column);
  const bytes = copyOfColumn(column);
  if (bytes.byteLength === 4 * count) return new Uint32Array(bytes);
  return bytes.byteLength === 2 * count ? new Uint32Array(new Uint16Array(bytes)) : undefined;
}

function markColumn(column: unknown, { type }: MarkInfo, count: number): MarkColumn | undefined {
  if (type === 'text') {
    return Array.isArray(column) && column.length === count && column.every((text) => typeof text === 'string')
      ? column
      : undefined;
  }
  const bytes = copyOfColumn(column);
  return bytes.byteLength === 8 * count ? new Float64Array(bytes) : undefined;
}

function markColumns(columns: unknown, marks: MarkInfo[], count: number): Record<string, MarkColumn> | undefined {
  if (!Array.isArray(columns) || columns.length !== marks.length) return undefined;
  const entries = marks.map((mark, index) => [mark.name, markColumn(columns[index], mark, count)]);
  return entries.every(([, column]) => column) ? Object.fromEntries(entries) : undefined;
}

/** Checks that each record begins where the one before it ended. */
class Slices {
  rows = 0;
  position: number;
  private nextState: number | undefined;

  constructor(private readonly info: TraceInfo) {
    this.position = info.start;
  }

  /** Undefined for a record that is damaged. */
  read(record: Record<string, unknown>): Block | undefined {
    const { kind, marks: listed } = this.info;
    const { start, count } = record;
    if (!v.is(finite, start) || !v.is(whole, count)) return undefined;
    this.rows += count;
    if (kind === 'packets') {
      const [time, size, source] = [
        doubles(record.time, count),
        words(record.size, count),
        words(record.source, count),
      ];
      if (!time || !size || !source) return undefined;
      if (!listed?.length) return { kind, start, time, size, source };
      const marks = markColumns(record.marks, listed, count);
      return marks && { kind, start, time, size, source, marks };
    }
    if (start !== this.position || !v.is(whole, start)) return undefined;
    if (kind === 'runs') return this.runs(record, start, count);
    this.position += count;
    const value = doubles(record.value, count);
    return value && { kind, start, value };
  }

  private runs({ state, duration: list }: Record<string, unknown>, start: number, count: number): Block | undefined {
    const isList = Array.isArray(list) && list.every(Number.isInteger);
    const duration = isUint32Array(list) ? list : isList ? Float64Array.from(list) : undefined;
    if (duration?.length !== count) return undefined;
    if ((state !== 0 && state !== 1) || state !== (this.nextState ?? state)) return undefined;
    let position = start;
    for (let run = 0; run < count; run++) {
      if (duration[run] < 1) return undefined;
      position += duration[run];
    }
    this.position = position;
    this.nextState = (state + count) % 2;
    return Number.isSafeInteger(position) ? { kind: 'runs', start, firstState: state, duration } : undefined;
  }
}

export const read: Reader = async (input, reading) => {
  const header = await nextRecord(input, reading);
  if (!header) throw reading.error('the file is cut off in its header');
  const info = parseHeader(header, reading);
  const slices = new Slices(info);

  async function* blocks(): AsyncGenerator<Block> {
    while (true) {
      const place = `byte ${figure(input.offset)}`;
      const record = await nextRecord(input, reading);
      if (!record) return reading.cutOff(`after ${counted(slices.rows, 'row')}, with no closing record`);
      if (record.end === true) {
        if (record.rows === slices.rows) break;
        const problem = `the closing record counts ${quote(record.rows)} rows, not ${figure(slices.rows)}`;
        throw reading.error(`${problem}, so the file is damaged`, place);
      }
      const block = slices.read(record);
      if (!block)
        throw reading.error(`a record is not the next slice of the ${info.kind}, so the file is damaged`, place);
      if (rowsOf(block) > 0) yield block;
    }
    if (info.kind !== 'packets' && slices.position !== (info.end ?? slices.position)) {
      throw reading.error('the trace does not end where its header says, so the file is damaged');
    }
    if (await input.fill(1))
      throw reading.error('more data follows the closing record', `byte ${figure(input.offset)}`);
  }
  // The end that the header promises does not hold for a file that stops short of it.
  if (reading.options.partial) delete info.end;
  return { kind: info.kind, info, blocks: blocks() } as Contents;
};
