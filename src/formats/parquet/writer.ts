// Apache Parquet. Rows are gathered into row groups of a fixed length, so the bytes do not depend on the slices.
import type { ColumnSource, SchemaElement } from 'hyparquet-writer';
import type { TraceInfo } from '../../trace/info.js';
import { type FlowsSlice, type TraceKind, rowsOf, type Slice, toSlice } from '../../trace/slice.js';
import { type Writer, unrepresentable } from '../writer.js';
import { type ColumnType, type OutputColumn, outputColumns, unitDigitsOf } from '../output-columns.js';
import { FORMAT_NAME, toHeader } from '../trace-header.js';

const ROWS_PER_GROUP = 2 ** 17;
/** A group ends early once it holds this many characters of text. */
const TEXT_PER_GROUP = 2 ** 24;
/** A signed 64-bit count of nanoseconds reaches the year 2262. */
const MAX_TIMESTAMP_SECONDS = 9.2e9;
const BYTES_PER_CELL = 8;

type ParquetType = Omit<SchemaElement, 'name'>;

const TYPES: Record<ColumnType, ParquetType> = {
  time: { type: 'DOUBLE' },
  uint32: { type: 'INT32', converted_type: 'UINT_32' },
  int64: { type: 'INT64' },
  number: { type: 'DOUBLE' },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
};
const TIMESTAMP_UNITS = { us: { unit: 'MICROS', perSecond: 1e6 }, ns: { unit: 'NANOS', perSecond: 1e9 } } as const;

type Precision = keyof typeof TIMESTAMP_UNITS;

/** To half a nanosecond, or as nearly as a double of its size tells. */
function isWholeMicrosecond(time: number): boolean {
  return Math.abs(time - Math.round(time * 1e6) / 1e6) < Math.max(0.5e-9, 2 * Number.EPSILON * Math.abs(time));
}

function ticksSince1970(time: number, epoch: number, perSecond: number): bigint {
  if (!(Math.abs(epoch + time) < MAX_TIMESTAMP_SECONDS))
    throw unrepresentable('parquet', time, 'dates must be before the year 2261');
  const whole = Math.floor(time);
  return BigInt(epoch + whole) * BigInt(perSecond) + BigInt(Math.round((time - whole) * perSecond));
}

/** One column of the row group that is being gathered. */
class GroupColumn {
  readonly element: SchemaElement;
  private readonly numbers: Float64Array;
  private texts: string[] = [];
  /** Of the timestamps that have been written. */
  private precision?: Precision;

  constructor(
    private readonly column: OutputColumn,
    private readonly epoch: number,
    private readonly asked?: Precision,
  ) {
    const { heading, type, isMark } = column;
    const repetition = isMark && type === 'number' ? 'OPTIONAL' : 'REQUIRED';
    this.element = { name: heading, repetition_type: repetition, ...TYPES[type === 'time' && epoch ? 'int64' : type] };
    this.numbers = new Float64Array(type === 'text' ? 0 : ROWS_PER_GROUP);
  }

  /** Puts the slice's rows from `from` up to `to` at the group's row `at`. */
  add(slice: Slice | FlowsSlice, from: number, to: number, at: number): void {
    const values = this.column.values(slice);
    if (Array.isArray(values)) for (let row = from; row < to; row++) this.texts.push(values[row]);
    else this.numbers.set(values.subarray(from, to), at);
  }

  /** Empties the column. Snappy halves the speed and shortens only text; dictionaries shorten the numbers. */
  take(rows: number): ColumnSource {
    const { heading: name, type } = this.column;
    if (type !== 'text') return { name, data: this.stored(this.numbers.subarray(0, rows)), offsetIndex: false };
    const data = this.texts;
    this.texts = [];
    return { name, data, codec: 'SNAPPY', offsetIndex: false };
  }

  /** Spark refuses nanoseconds, so the unit is the microsecond if the first row group has no finer time. */
  private timestamps(times: Float64Array): bigint[] {
    const finer = this.asked ? undefined : times.find((time) => !isWholeMicrosecond(time));
    this.precision ??= this.asked ?? (finer === undefined ? 'us' : 'ns');
    if (finer !== undefined && this.precision === 'us')
      throw unrepresentable('parquet', finer, 'the rows before it were written in microseconds; give `precision` ns');
    const { unit, perSecond } = TIMESTAMP_UNITS[this.precision];
    // The times are in UTC. They are not marked so, because DuckDB would then drop their nanoseconds.
    this.element.logical_type = { type: 'TIMESTAMP', isAdjustedToUTC: false, unit };
    return Array.from(times, (time) => ticksSince1970(time, this.epoch, perSecond));
  }

  private stored(values: Float64Array): ColumnSource['data'] {
    const { heading, type, isMark } = this.column;
    if (type === 'time') {
      if (this.epoch) return this.timestamps(values);
      const perSecond = 10 ** unitDigitsOf(heading);
      return perSecond === 1 ? values : values.map((time) => time * perSecond);
    }
    if (type === 'int64') return Array.from(values, BigInt);
    // The library takes a typed array faster, but only if its values also fit a signed integer.
    if (type === 'uint32')
      return values.some((value) => value >= 2 ** 31) ? Array.from(values) : new Uint32Array(values);
    return isMark ? Array.from(values, (value) => (Number.isNaN(value) ? null : value)) : values;
  }
}

export async function parquetWriter(info: TraceInfo<TraceKind>, precision?: Precision): Promise<Writer> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const columns = outputColumns(info);
  const textColumns = columns.filter(({ type }) => type === 'text');
  const group = columns.map((column) => new GroupColumn(column, info.epoch ?? 0, precision));
  const bytes = new ByteWriter();
  const file = new ParquetWriter({
    writer: bytes,
    schema: [{ name: 'trace', num_children: group.length }, ...group.map(({ element }) => element)],
    codec: 'UNCOMPRESSED',
  });
  let heldRows = 0;
  let heldText = 0;

  /** What the library has written since the last call. It is valid until the library writes again. */
  function drain(): Uint8Array {
    const written = bytes.getBytes();
    bytes.index = 0;
    return written;
  }

  function writeGroup(): void {
    if (heldRows > 0) file.write({ columnData: group.map((column) => column.take(heldRows)), rowGroupSize: heldRows });
    heldRows = heldText = 0;
  }

  /** The row of the slice at which the group is full, or else the slice's end. */
  function endOfGroup(slice: Slice | FlowsSlice, from: number): number {
    const end = Math.min(rowsOf(slice), from + ROWS_PER_GROUP - heldRows);
    if (textColumns.length === 0) return end;
    const texts = textColumns.map((column) => column.values(slice) as string[]);
    let row = from;
    for (; row < end && heldText < TEXT_PER_GROUP; row++) for (const text of texts) heldText += text[row].length;
    return row;
  }

  return {
    header: () => drain().slice(),
    encode(block, out) {
      const slice = toSlice(block);
      for (let from = 0, to; from < rowsOf(slice); from = to) {
        to = endOfGroup(slice, from);
        for (const column of group) column.add(slice, from, to, heldRows);
        heldRows += to - from;
        if (heldRows < ROWS_PER_GROUP && heldText < TEXT_PER_GROUP) continue;
        writeGroup();
        out.append(drain());
      }
    },
    footer({ rows }) {
      writeGroup();
      file.kvMetadata = [{ key: FORMAT_NAME, value: JSON.stringify({ ...toHeader(info), rows }) }];
      file.finish();
      return drain();
    },
    bytesPerRow: () => BYTES_PER_CELL * columns.length,
  };
}
