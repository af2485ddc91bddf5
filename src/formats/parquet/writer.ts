// Apache Parquet. Rows are gathered into row groups of a fixed length, so the bytes do not depend on the slices.
import { deserialize, serialize } from 'node:v8';
import type { ColumnSource, SchemaElement } from 'hyparquet-writer';
import { ByteSink, copyBytes } from '../../base/bytes.js';
import type { TraceInfo } from '../../trace/info.js';
import { type FlowsSlice, type TraceKind, rowsOf, type Slice, toSlice } from '../../trace/slice.js';
import { type ColumnType, type OutputColumn, outputColumns, unitDigitsOf } from '../output-columns.js';
import { FORMAT_NAME, toHeader } from '../trace-header.js';
import { type RowGroups, type Writer, unrepresentable } from '../writer.js';
import { type ColumnMetaData, type Numbers, type NumberType, type PageLibrary, writeNumbers } from './numbers.js';

const MAGIC = 'PAR1';
const ROWS_PER_GROUP = 2 ** 17;
/** A group ends early once it holds this many characters of text. */
const TEXT_PER_GROUP = 2 ** 24;
/** A signed 64-bit count of nanoseconds reaches the year 2262. */
const MAX_TIMESTAMP_SECONDS = 9.2e9;
const BYTES_PER_CELL = 8;

type Library = PageLibrary & typeof import('hyparquet-writer');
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
  private readonly numbers: Numbers;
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
    this.numbers = new (type === 'uint32' ? Uint32Array : Float64Array)(type === 'text' ? 0 : ROWS_PER_GROUP);
  }

  /** Puts the slice's rows from `from` up to `to` at the group's row `at`. */
  add(slice: Slice | FlowsSlice, from: number, to: number, at: number): void {
    const values = this.column.values(slice);
    if (Array.isArray(values)) for (let row = from; row < to; row++) this.texts.push(values[row]);
    else if (values.constructor === this.numbers.constructor)
      copyBytes(values.subarray(from, to), this.numbers.subarray(at));
    else this.numbers.set(values.subarray(from, to), at);
  }

  /** Empties the column into `out`. The offsets count from its first byte. */
  write(library: Library, rows: number, out: ByteSink): ColumnMetaData {
    const { name, repetition_type: repetition, type } = this.element;
    const numbers = this.numbers.subarray(0, rows);
    // Snappy halves the speed and shortens only text; dictionaries shorten the numbers.
    if (this.column.type === 'text') return this.writeAny(library, this.texts.splice(0), 'SNAPPY', out);
    if (repetition === 'OPTIONAL') {
      const data = Array.from(numbers, (value) => (Number.isNaN(value) ? null : value));
      return this.writeAny(library, data, 'UNCOMPRESSED', out);
    }
    const isTime = this.column.type === 'time';
    if (isTime && this.epoch) return this.writeAny(library, this.timestamps(numbers), 'UNCOMPRESSED', out);
    const perSecond = isTime ? 10 ** unitDigitsOf(name) : 1;
    const values = perSecond === 1 ? numbers : numbers.map((time) => time * perSecond);
    return writeNumbers(library, { name, type: type as NumberType }, values, out);
  }

  /** The library writes it, as the one column of a file. */
  private writeAny(
    { ByteWriter, ParquetWriter }: Library,
    data: ColumnSource['data'],
    codec: ColumnSource['codec'],
    out: ByteSink,
  ): ColumnMetaData {
    const writer = new ByteWriter();
    const file = new ParquetWriter({ writer, schema: schemaOf([this]), codec });
    writer.index = writer.offset = 0;
    file.write({ columnData: [{ name: this.element.name, data, offsetIndex: false }], rowGroupSize: data.length });
    out.append(writer.getBytes());
    return file.row_groups[0].columns[0].meta_data as ColumnMetaData;
  }

  /** Spark refuses nanoseconds, so the unit is the microsecond if the first row group has no finer time. */
  private timestamps(times: Numbers): bigint[] {
    const finer = this.asked ? undefined : times.find((time) => !isWholeMicrosecond(time));
    this.precision ??= this.asked ?? (finer === undefined ? 'us' : 'ns');
    if (finer !== undefined && this.precision === 'us')
      throw unrepresentable('parquet', finer, 'the rows before it were written in microseconds; give `precision` ns');
    const { unit, perSecond } = TIMESTAMP_UNITS[this.precision];
    // The times are in UTC. They are not marked so, because DuckDB would then drop their nanoseconds.
    this.element.logical_type = { type: 'TIMESTAMP', isAdjustedToUTC: false, unit };
    return Array.from(times, (time) => ticksSince1970(time, this.epoch, perSecond));
  }
}

function schemaOf(columns: GroupColumn[]): SchemaElement[] {
  return [{ name: 'trace', num_children: columns.length }, ...columns.map(({ element }) => element)];
}

export async function parquetWriter(info: TraceInfo<TraceKind>, precision?: Precision): Promise<Writer> {
  const library = { ...(await import('hyparquet-writer')), ...(await import('hyparquet-writer/src/datapage.js')) };
  const columns = outputColumns(info);
  const textColumns = columns.filter(({ type }) => type === 'text');
  const group = columns.map((column) => new GroupColumn(column, info.epoch ?? 0, precision));
  const footer = new library.ByteWriter();
  const file = new library.ParquetWriter({ writer: footer, schema: schemaOf(group) });
  let position = BigInt(MAGIC.length);
  let heldRows = 0;
  let heldText = 0;

  function hold(slice: Slice | FlowsSlice, from: number, to: number): void {
    for (const column of group) column.add(slice, from, to, heldRows);
    heldRows += to - from;
  }

  function writeGroup(out: ByteSink): ColumnMetaData[] {
    const written = group.map((column) => column.write(library, heldRows, out));
    heldRows = heldText = 0;
    return written;
  }

  /** Lists the next row group of the file, which gives its columns their positions. */
  function list(written: ColumnMetaData[]): void {
    const start = position;
    const chunks = written.map((column) => {
      const chunk = { meta_data: column, file_offset: position };
      column.data_page_offset += position;
      if (column.dictionary_page_offset !== undefined) column.dictionary_page_offset += position;
      position += column.total_compressed_size;
      return chunk;
    });
    file.num_rows += written[0].num_values;
    file.row_groups.push({
      columns: chunks,
      num_rows: written[0].num_values,
      total_byte_size: written.reduce((sum, column) => sum + column.total_uncompressed_size, 0n),
      total_compressed_size: position - start,
    });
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

  const groups: RowGroups = {
    rows: ROWS_PER_GROUP,
    encode(parts, out) {
      for (const { slice, from, to } of parts) hold(slice, from, to);
      return serialize(writeGroup(out));
    },
    list: (description) => list(deserialize(description)),
  };

  return {
    header: () => Buffer.from(MAGIC),
    encode(block, out) {
      const slice = toSlice(block);
      for (let from = 0, to; from < rowsOf(slice); from = to) {
        hold(slice, from, (to = endOfGroup(slice, from)));
        if (heldRows === ROWS_PER_GROUP || heldText >= TEXT_PER_GROUP) list(writeGroup(out));
      }
    },
    // Text decides where the next group begins, and the first dates the unit of the others.
    groups: textColumns.length > 0 || info.epoch ? undefined : groups,
    footer({ rows }) {
      const out = new ByteSink();
      if (heldRows > 0) list(writeGroup(out));
      file.kvMetadata = [{ key: FORMAT_NAME, value: JSON.stringify({ ...toHeader(info), rows }) }];
      file.finish();
      out.append(footer.getBytes().subarray(MAGIC.length));
      return out.written();
    },
    bytesPerRow: () => BYTES_PER_CELL * columns.length,
  };
}
