// Writes a column of a row group that holds only numbers. hyparquet-writer takes ten times as long, a value at a time.
import type { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { ByteSink } from '../../base/bytes.js';
import { writersKernel } from '../encoder.js';

/** The parts of hyparquet-writer that a page's header needs. */
export type PageLibrary = { ByteWriter: typeof ByteWriter } & typeof import('hyparquet-writer/src/datapage.js');
export type ColumnMetaData = NonNullable<ParquetWriter['row_groups'][0]['columns'][0]['meta_data']>;
export type NumberType = 'DOUBLE' | 'INT32' | 'INT64';
type PageHeader = Parameters<PageLibrary['writePageHeader']>[1];

/** An INT32 column has words, and the others have doubles. */
export type Numbers = Float64Array | Uint32Array;

/** The kernel writes up to this many bytes past the end. */
const SLACK_BYTES = 16;

interface Survey {
  least: number;
  most: number;
  /** The distinct values and each row's index among them, if that is shorter. They are valid until the kernel is next used. */
  dictionary?: { entries: Numbers; width: number; packed: Uint8Array };
}

function survey(values: Numbers): Survey {
  const kernel = writersKernel();
  const { top, call } = kernel;
  const { length: rows, BYTES_PER_ELEMENT: bytes } = values;
  const isWide = bytes === 8;
  const [entries, indexes, bounds] = [bytes, 2, 0].map((each) => kernel.allocate(each * rows + SLACK_BYTES));
  const all = kernel.put(values);
  kernel.top = top;
  const count = call.findEntries(all, rows, isWide, entries, indexes);
  call.findBounds(count ? entries : all, count || rows, isWide, bounds);
  const [least, most] = kernel.doubles(bounds, 2);
  const width = 32 - Math.clz32(Math.max(1, count - 1));
  if (count === 0 || rows * width >= (rows - count) * 8 * bytes) return { least, most };
  call.packIndexes(indexes, rows, width);
  const distinct = isWide ? kernel.doubles(entries, count) : kernel.words(entries, count);
  const packed = kernel.bytes(indexes, Math.ceil(rows / 8) * width);
  return { least, most, dictionary: { entries: distinct, width, packed } };
}

function plain(values: Numbers, type: NumberType): ArrayBufferView {
  if (type !== 'INT64') return values;
  const words = new Uint32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    words[2 * row] = values[row];
    words[2 * row + 1] = Math.floor(values[row] / 2 ** 32);
  }
  return words;
}

function statisticsOf({ least, most }: Survey, type: NumberType): ColumnMetaData['statistics'] {
  if (least > most) return { null_count: 0n };
  if (type === 'INT64') return { null_count: 0n, min_value: BigInt(least), max_value: BigInt(most) };
  // The format asks for −0 as a lower bound, and +0 as an upper one.
  return { null_count: 0n, min_value: least || -0, max_value: most || 0 };
}

/** Appends one page of values, after a dictionary if that is shorter. The offsets count from the column's first byte. */
export function writeNumbers(
  library: PageLibrary,
  { name, type }: { name: string; type: NumberType },
  values: Numbers,
  out: ByteSink,
): ColumnMetaData {
  const start = out.length;
  function writePage(header: Omit<PageHeader, `${string}_page_size`>, ...parts: ArrayBufferView[]): void {
    const size = parts.reduce((sum, { byteLength }) => sum + byteLength, 0);
    const head = new library.ByteWriter();
    library.writePageHeader(head, { ...header, uncompressed_page_size: size, compressed_page_size: size });
    for (const part of [head.getBytes(), ...parts]) out.append(part);
  }

  const rows = values.length;
  const { dictionary, ...bounds } = survey(values);
  let data = [plain(dictionary?.entries ?? values, type)];
  if (dictionary) {
    const { entries, width, packed } = dictionary;
    const header = { num_values: entries.length, encoding: 'PLAIN' } as const;
    writePage({ type: 'DICTIONARY_PAGE', dictionary_page_header: header }, ...data);
    // The indexes are one packed run, or one repeated value.
    const run = new library.ByteWriter();
    run.appendUint8(width);
    run.appendVarInt(entries.length > 1 ? 2 * Math.ceil(rows / 8) + 1 : 2 * rows);
    data = [run.getBytes(), entries.length > 1 ? packed : Uint8Array.of(0)];
  }
  const dataOffset = out.length - start;
  const encoding = dictionary ? 'RLE_DICTIONARY' : 'PLAIN';
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  writePage({ type: 'DATA_PAGE', data_page_header: { num_values: rows, encoding, ...levels } }, ...data);
  return {
    type,
    encodings: dictionary ? ['PLAIN', encoding] : [encoding],
    path_in_schema: [name],
    codec: 'UNCOMPRESSED',
    num_values: BigInt(rows),
    total_uncompressed_size: BigInt(out.length - start),
    total_compressed_size: BigInt(out.length - start),
    data_page_offset: BigInt(dataOffset),
    dictionary_page_offset: dictionary ? 0n : undefined,
    statistics: statisticsOf(bounds, type),
  };
}
