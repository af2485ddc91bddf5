// Apache Parquet, a page at a time, and only the columns that are needed.
import { isDeepStrictEqual } from 'node:util';
import type { FileMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { messageOf, SelfsimError } from '../../base/errors.js';
import { alternatives, figure, quote } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import { ByteReader, type SeekableFile } from '../byte-reader.js';
import {
  type Cell,
  readRecords,
  type RecordBatch,
  type RecordField,
  type Records,
  SAMPLE_ROWS,
} from '../columns/records.js';
import { outputColumns } from '../output-columns.js';
import { type Contents, type Reader, Reading } from '../reader.js';
import { isObject } from '../row-stream/json.js';
import { FORMAT_NAME, parseHeader } from '../trace-header.js';
import { durationUnits } from './arrow-schema.js';
import { seekable, readRange, readMetadata } from './file.js';
import { CODECS, type Library, loadLibrary } from './library.js';
import { type Cells, type Leaf, PageReader } from './pages.js';

interface Field extends RecordField, Leaf {
  /** Its place among the columns of a row group. */
  position: number;
}

interface ParquetFile {
  file: SeekableFile;
  metadata: FileMetaData;
}

const MAX_FIELDS = 1000;
const BATCH_ROWS = 2 ** 15;
const TIME_UNITS = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' } as const;
const UNREAD_TYPES = ['BSON', 'INTERVAL', 'GEOMETRY', 'GEOGRAPHY'];

function findTimeUnit({
  type,
  converted_type: converted,
  logical_type: logical,
}: SchemaElement): RecordField['timeUnit'] {
  if (logical?.type === 'TIMESTAMP') return TIME_UNITS[logical.unit];
  if (converted?.startsWith('TIMESTAMP')) return converted.endsWith('MILLIS') ? 'ms' : 'us';
  if (converted === 'DATE') return 's';
  return type === 'INT96' ? 'ns' : undefined;
}

function isReadable({ type, converted_type: converted, logical_type: logical }: SchemaElement): boolean {
  const meaning = converted ?? logical?.type;
  return meaning ? !UNREAD_TYPES.includes(meaning) : type !== 'FIXED_LEN_BYTE_ARRAY';
}

/** The columns with one plain value a row. Lists and maps are passed over, and a struct's are named as in "http.bytes". */
function listFields(schema: SchemaTree, reading: Reading): Field[] {
  const fields: Field[] = [];
  let position = 0;
  function visit({ element, children, path }: SchemaTree, levelAbove: number, isInList: boolean): void {
    const definitionLevel = levelAbove + Number(element.repetition_type === 'OPTIONAL');
    const isRepeated = isInList || element.repetition_type === 'REPEATED';
    for (const child of children) visit(child, definitionLevel, isRepeated);
    if (children.length > 0) return;
    if (!isRepeated && isReadable(element)) {
      fields.push({ name: path.join('.'), timeUnit: findTimeUnit(element), element, definitionLevel, position });
    } else if (!isRepeated) {
      const type = element.converted_type ?? element.logical_type?.type ?? element.type;
      const says = `column ${quote(path.join('.'))} is passed over, since its type is ${type}`;
      reading.report({ code: 'column-unread', says, remedy: 'store it as numbers or text' });
    }
    position++;
  }
  for (const child of schema.children) visit(child, 0, false);
  return fields;
}

class ParquetTable {
  readonly fields: Field[];
  readonly rows: number;

  constructor(
    private readonly files: ParquetFile[],
    private readonly library: Library,
    private readonly reading: Reading,
  ) {
    try {
      this.fields = listFields(library.parquetSchema(files[0].metadata), reading);
    } catch (error) {
      throw reading.error(`the schema is damaged (${messageOf(error)})`);
    }
    const counts = files.flatMap(({ metadata }) => metadata.row_groups.map((group) => Number(group.num_rows)));
    const stated = files.reduce((sum, { metadata }) => sum + Number(metadata.num_rows), 0);
    this.rows = counts.reduce((sum, count) => sum + count, 0);
    if (this.rows !== stated || counts.some((count) => !(count >= 0))) {
      throw reading.error('the row groups do not add up to the rows that the metadata states, so the file is damaged');
    }
  }

  /** The first rows of every field. One column is decoded at a time, because a page may be large. */
  async sample(): Promise<RecordBatch> {
    const length = Math.min(this.rows, SAMPLE_ROWS);
    const cells: Cell[][] = [];
    for (const field of this.fields) {
      const column: Cell[] = [];
      for await (const page of this.pages(field)) {
        if (column.push(...Array.from(page.slice(0, length - column.length))) === length) break;
      }
      cells.push(column);
    }
    return { length, cells };
  }

  /** The pages of different columns end at different rows, so a batch ends where the first of them does. */
  async *batches(wanted: number[]): AsyncGenerator<RecordBatch> {
    const columns = wanted.map((index) => ({
      index,
      pages: this.pages(this.fields[index]),
      page: [] as Cells,
      used: 0,
    }));
    for (let done = 0; done < this.rows;) {
      for (const column of columns) {
        if (column.used === column.page.length)
          Object.assign(column, { page: (await column.pages.next()).value, used: 0 });
      }
      const length = Math.min(BATCH_ROWS, this.rows - done, ...columns.map(({ page, used }) => page.length - used));
      const cells: RecordBatch['cells'] = [];
      for (const column of columns) cells[column.index] = column.page.slice(column.used, (column.used += length));
      yield { length, cells };
      done += length;
    }
  }

  /** The pages that hold rows, through all row groups. */
  private async *pages(field: Field): AsyncGenerator<Cells> {
    const { files, library, reading } = this;
    const groups = files.flatMap(({ file, metadata }) => metadata.row_groups.map((group) => ({ file, group })));
    let done = 0;
    try {
      for (const { file, group } of groups) {
        const chunk = group.columns[field.position]?.meta_data;
        if (!chunk) throw new Error('a row group lacks this column');
        if (!CODECS.includes(chunk.codec)) {
          throw reading.error(`the file is compressed with ${chunk.codec}: write it again as ${alternatives(CODECS)}`);
        }
        const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
        const bytes = new ByteReader(readRange(file, start, Number(chunk.total_compressed_size)));
        const reader = new PageReader(library, field, chunk, bytes);
        for (const end = done + Number(group.num_rows); done < end;) {
          const page = await reader.next(end - done);
          if (page.length > 0) yield page;
          done += page.length;
        }
      }
    } catch (error) {
      if (error instanceof SelfsimError) throw error;
      throw reading.error(
        `column ${quote(field.name)} is damaged or past a limit (${messageOf(error)})`,
        `row ${figure(done + 1)}`,
      );
    }
  }
}

/** What selfsim stored of the trace. Other tools copy it when they filter a table, and then it no longer holds. */
function storedInfo(
  { key_value_metadata: pairs }: FileMetaData,
  rows: number,
  reading: Reading,
): TraceInfo | undefined {
  const text = pairs?.find(({ key }) => key === FORMAT_NAME)?.value;
  if (text === undefined) return undefined;
  let header: unknown;
  try {
    header = JSON.parse(text);
  } catch {
    throw reading.error("selfsim's entry in the metadata is damaged");
  }
  // Flows are read by their columns, as those of a csv file are.
  if (!isObject(header) || header.rows !== rows || header.kind === 'flows') return undefined;
  // These options may give other roles to the columns, of which a series has only one.
  const isOverruled = header.kind !== 'series' && (reading.options.column ?? reading.options.input) !== undefined;
  return isOverruled ? undefined : parseHeader(header, reading);
}

/** Adds the units, and the origin of the trace, which the columns do not hold. */
function withStored(contents: Contents, stored: TraceInfo): Contents {
  const { info } = contents;
  if (info.kind !== stored.kind) return contents;
  const { start, end, epoch, marks, headings, sizeless, ...units } = stored;
  const hasSameClock = info.kind === 'packets' && !info.epoch && !epoch;
  return { ...contents, info: { ...info, ...units, ...(hasSameClock && { start, end }) } };
}

/** Reads files with the same columns as one table. Each has the name by which messages call it. */
export async function readParquet(named: Map<string, SeekableFile>, reading: Reading): Promise<Contents> {
  const library = await loadLibrary();
  const files: ParquetFile[] = [];
  for (const [name, file] of named) {
    const own = new Reading(name, reading.options);
    const metadata = await readMetadata(file, library, own);
    if (files.length > 0 && !isDeepStrictEqual(metadata.schema, files[0].metadata.schema))
      throw own.error('its columns differ from those of the parts before it');
    files.push({ file, metadata });
  }
  const table = new ParquetTable(files, library, reading);
  const { fields, rows } = table;
  const durations = durationUnits(files[0].metadata);
  for (const field of fields) field.timeUnit ??= durations.get(field.name);
  if (fields.length === 0) throw reading.error('no column has one plain value in each row: unnest its lists first');
  if (fields.length > MAX_FIELDS) throw reading.error(`the table has more than ${figure(MAX_FIELDS)} columns`);
  const stored = storedInfo(files[0].metadata, rows, reading);
  if (rows === 0) throw reading.error('the table has no rows');
  const records: Records = { fields, sample: await table.sample(), batches: (wanted) => table.batches(wanted) };
  if (stored?.kind === 'series') records.holds = 'series';
  if (stored?.kind === 'packets') {
    const { marks = [], headings } = stored;
    records.holds = 'times';
    // A tool that drops or adds a column may keep the metadata.
    const isAsWritten =
      outputColumns(stored)
        .map(({ heading }) => heading)
        .join() === fields.map(({ name }) => name).join();
    if (isAsWritten) reading.written = { marks, headings };
  }
  const contents = await readRecords(records, reading);
  return stored ? withStored(contents, stored) : contents;
}

export const read: Reader = async (input, reading) =>
  readParquet(new Map([[reading.name, await seekable(input, reading)]]), reading);
