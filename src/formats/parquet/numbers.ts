// Writes a column of a row group that holds only numbers. hyparquet-writer takes ten times as long, a value at a time.
import type { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { ByteSink } from '../../base/bytes.js';

/** The parts of hyparquet-writer that a page's header needs. */
export type PageLibrary = { ByteWriter: typeof ByteWriter } & typeof import('hyparquet-writer/src/datapage.js');
export type ColumnMetaData = NonNullable<ParquetWriter['row_groups'][0]['columns'][0]['meta_data']>;
export type NumberType = 'DOUBLE' | 'INT32' | 'INT64';
type PageHeader = Parameters<PageLibrary['writePageHeader']>[1];

/** With no more entries than this, an index has up to 16 bits. */
const MAX_ENTRIES = 2 ** 16;
/** A dictionary is given up once it has this many more entries than half the rows so far. */
const EARLY_ENTRIES = 2 ** 11;
const SLOT_BITS = 17;
const GOLDEN_RATIO = 0x9e3779b1;

/** A hash table with linear probing. A slot holds the number of an entry plus 1, or else 0. */
const slots = new Int32Array(2 ** SLOT_BITS);
const entries = new Float64Array(MAX_ENTRIES);

function wordsOf({ buffer, byteOffset, length }: Float64Array): Int32Array {
  return new Int32Array(buffer, byteOffset, 2 * length);
}

/** Puts the distinct values into `entries`, and each row's place there into `indexes`. Returns their number, or 0 if too many. */
function findEntries(words: Int32Array, entryWords: Int32Array, indexes: Uint16Array): number {
  slots.fill(0);
  let count = 0;
  for (let row = 0; 2 * row < words.length; row++) {
    // Bits are compared, so that −0 and NaN stay what they are.
    const low = words[2 * row];
    const high = words[2 * row + 1];
    let slot = Math.imul(Math.imul(low, GOLDEN_RATIO) ^ high, GOLDEN_RATIO) >>> (32 - SLOT_BITS);
    let entry = slots[slot] - 1;
    while (entry >= 0 && (entryWords[2 * entry] !== low || entryWords[2 * entry + 1] !== high)) {
      slot = (slot + 1) & (slots.length - 1);
      entry = slots[slot] - 1;
    }
    if (entry < 0) {
      if (count === MAX_ENTRIES || count > EARLY_ENTRIES + row / 2) return 0;
      entry = count++;
      slots[slot] = count;
      entryWords[2 * entry] = low;
      entryWords[2 * entry + 1] = high;
    }
    indexes[row] = entry;
  }
  return count;
}

/** Packs `width` bits of each index, the lowest first. Their number is a multiple of 8, so no bits are left over. */
function packBits(indexes: Uint16Array, width: number): Uint8Array {
  const packed = new Uint8Array((indexes.length / 8) * width);
  for (let row = 0, at = 0, pending = 0, bits = 0; row < indexes.length; row++) {
    pending |= indexes[row] << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>= 8) packed[at++] = pending;
  }
  return packed;
}

function plain(values: Float64Array, type: NumberType): ArrayBufferView {
  if (type === 'DOUBLE') return values;
  if (type === 'INT32') return new Uint32Array(values);
  const words = new Uint32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    words[2 * row] = values[row];
    words[2 * row + 1] = Math.floor(values[row] / 2 ** 32);
  }
  return words;
}

/** NaN has no part in the bounds. */
function boundsOf(values: Float64Array): [number, number] {
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > most) most = values[row];
  }
  return [least, most];
}

function statisticsOf(values: Float64Array, type: NumberType): ColumnMetaData['statistics'] {
  const [least, most] = boundsOf(values);
  if (least > most) return { null_count: 0n };
  if (type === 'INT64') return { null_count: 0n, min_value: BigInt(least), max_value: BigInt(most) };
  // The format asks for −0 as a lower bound, and +0 as an upper one.
  return { null_count: 0n, min_value: least || -0, max_value: most || 0 };
}

/** Appends one page of values, after a dictionary if that is shorter. The offsets count from the column's first byte. */
export function writeNumbers(
  library: PageLibrary,
  { name, type }: { name: string; type: NumberType },
  values: Float64Array,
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
  const indexes = new Uint16Array(8 * Math.ceil(rows / 8));
  const count = findEntries(wordsOf(values), wordsOf(entries), indexes);
  const width = 32 - Math.clz32(Math.max(1, count - 1));
  const isIndexed = count > 0 && rows * width < (rows - count) * (type === 'INT32' ? 32 : 64);
  const stored = isIndexed ? entries.subarray(0, count) : values;
  let data = [plain(stored, type)];
  if (isIndexed) {
    writePage({ type: 'DICTIONARY_PAGE', dictionary_page_header: { num_values: count, encoding: 'PLAIN' } }, ...data);
    // The indexes are one packed run, or one repeated value.
    const run = new library.ByteWriter();
    run.appendUint8(width);
    run.appendVarInt(count > 1 ? 2 * (indexes.length / 8) + 1 : 2 * rows);
    data = [run.getBytes(), count > 1 ? packBits(indexes, width) : Uint8Array.of(0)];
  }
  const dataOffset = out.length - start;
  const encoding = isIndexed ? 'RLE_DICTIONARY' : 'PLAIN';
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  writePage({ type: 'DATA_PAGE', data_page_header: { num_values: rows, encoding, ...levels } }, ...data);
  return {
    type,
    encodings: isIndexed ? ['PLAIN', encoding] : [encoding],
    path_in_schema: [name],
    codec: 'UNCOMPRESSED',
    num_values: BigInt(rows),
    total_uncompressed_size: BigInt(out.length - start),
    total_compressed_size: BigInt(out.length - start),
    data_page_offset: BigInt(dataOffset),
    dictionary_page_offset: isIndexed ? 0n : undefined,
    statistics: statisticsOf(stored, type),
  };
}
