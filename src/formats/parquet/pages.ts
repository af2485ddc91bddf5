// The pages of one column in one row group. Whatever is thrown here means that the file is damaged or past a limit.
// hyparquet's public reader is not used: it holds a row group's whole column, and one damaged run can end the process.
import type { ColumnMetaData, DecodedArray, Encoding, SchemaElement } from 'hyparquet';
import { copyOf } from '../../base/bytes.js';
import { figure } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import type { Cell } from '../columns/records.js';
import { decodeHybrid } from './hybrid.js';
import type { Library } from './library.js';

export type Cells = ArrayLike<Cell> & { slice(from: number, to: number): Cells };

/** A column that has at most one value in a row. */
export interface Leaf {
  element: SchemaElement;
  /** How many of it and the groups around it are optional. A row of a lower definition level is null. */
  definitionLevel: number;
}

/** Writers aim at pages of 1 MiB, but DuckDB's reach 100 MB. */
const MAX_PAGE_BYTES = 2 ** 28;
const MAX_PAGE_VALUES = 2 ** 24;
/** A header may hold the least and the greatest value of its page. */
const HEADER_BYTES = 2 ** 18;
/** Arrow's widest decimal has 76 digits. */
const MAX_DECIMAL_BYTES = 32;
const MAX_DECIMAL_SCALE = 76;
const DOUBLE_DIGITS = 15;
const SECONDS_PER_DAY = 86_400;

const asIs = (count: bigint): bigint => count;
const decoder = new TextDecoder();
/** Times stay counts, so that they keep all their digits. */
const PARSERS = {
  timestampFromMilliseconds: asIs,
  timestampFromMicroseconds: asIs,
  timestampFromNanoseconds: asIs,
  dateFromDays: (days: number) => days * SECONDS_PER_DAY,
  jsonFromBytes: (bytes: Uint8Array) => decoder.decode(bytes),
};

function checkLimit(what: string, claimed: number, most: number): void {
  if (!(claimed >= 0 && claimed <= most))
    throw new Error(`a page claims ${figure(Number(claimed))} ${what}, and the limit is ${figure(most)}`);
}

/** The ticks in a second, if the column holds times of day. */
function ticksOfDayTime({ converted_type: converted, logical_type: logical }: SchemaElement): number | undefined {
  if (logical?.type === 'TIME') return { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 }[logical.unit];
  return converted === 'TIME_MILLIS' ? 1e3 : converted === 'TIME_MICROS' ? 1e6 : undefined;
}

/** As text, a time of day is known to begin again at midnight. */
function dayTimeText(ticks: number, perSecond: number): string {
  if (!(ticks >= 0 && ticks <= SECONDS_PER_DAY * perSecond)) throw new Error('a time of day is outside the day');
  const clock = new Date(1000 * Math.floor(ticks / perSecond)).toISOString().slice(11, 19);
  return `${clock}.${String(perSecond + (ticks % perSecond)).slice(1)}`;
}

/** A DECIMAL is an integer, or its big-endian bytes. One with more digits than a double holds stays a numeral. */
function decimalCell(stored: number | bigint | Uint8Array, scale: number): Cell {
  const isBytes = typeof stored === 'object';
  if (isBytes) checkLimit('bytes in a decimal', stored.length, MAX_DECIMAL_BYTES);
  const whole = isBytes
    ? BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString('hex')}`))
    : BigInt(stored);
  const digits = String(whole < 0 ? -whole : whole);
  if (digits.length <= DOUBLE_DIGITS) return Number(whole) / 10 ** scale;
  const padded = digits.padStart(scale + 1, '0');
  return scale === 0 ? String(whole) : `${whole < 0 ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

function toCursor(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

function withNulls(present: Cells, levels: Uint32Array, level: number): Cells {
  const cells = new Array<Cell>(levels.length);
  for (let row = 0, next = 0; row < levels.length; row++) cells[row] = levels[row] === level ? present[next++] : null;
  return cells;
}

export class PageReader {
  private dictionary: Cells = [];

  constructor(
    private readonly library: Library,
    private readonly leaf: Leaf,
    private readonly chunk: ColumnMetaData,
    private readonly input: ByteReader,
  ) {}

  /** The cells of the next page, which has at most `rowsLeft`. A page that holds no rows returns none. */
  async next(rowsLeft: number): Promise<Cells> {
    const { input, library } = this;
    await input.fill(HEADER_BYTES);
    const cursor = toCursor(input.bytes);
    const header = library.parquetHeader(cursor);
    const { compressed_page_size: stored, uncompressed_page_size: length } = header;
    for (const bytes of [stored, length]) checkLimit('bytes', bytes, MAX_PAGE_BYTES);
    input.consume(cursor.offset);
    if (!(await input.fill(stored))) throw new Error('a page goes past the end of its column');
    // A copy, because the decoded values may be views of it.
    const body = copyOf(input.bytes.subarray(0, stored));
    input.consume(stored);

    const { dictionary_page_header: dictionary, data_page_header: first, data_page_header_v2: second } = header;
    if (header.type === 'DICTIONARY_PAGE' && dictionary) {
      checkLimit('values', dictionary.num_values, Math.min(MAX_PAGE_VALUES, 8 * length));
      this.dictionary = this.values(this.decompress(body, length), 'PLAIN', dictionary.num_values);
      return [];
    }
    const data = header.type === 'DATA_PAGE' ? first : second;
    if (!data) throw new Error('a page is of an unknown type');
    checkLimit('values', data.num_values, Math.min(MAX_PAGE_VALUES, rowsLeft));
    if (data === second) {
      const levelBytes = second.definition_levels_byte_length + second.repetition_levels_byte_length;
      checkLimit('bytes of levels', levelBytes, Math.min(stored, length));
      const rest = body.subarray(levelBytes);
      const values =
        second.is_compressed === false || length === levelBytes ? rest : this.decompress(rest, length - levelBytes);
      return this.cells(body.subarray(second.repetition_levels_byte_length, levelBytes), values, data);
    }
    const page = this.decompress(body, length);
    const levelsEnd = this.leaf.definitionLevel > 0 ? 4 + toCursor(page).view.getUint32(0, true) : 0;
    return this.cells(page.subarray(4, levelsEnd), page.subarray(levelsEnd), data);
  }

  private decompress(bytes: Uint8Array, length: number): Uint8Array {
    return this.library.decompressPage(bytes, length, this.chunk.codec, this.library.compressors);
  }

  private cells(
    levelBytes: Uint8Array,
    valueBytes: Uint8Array,
    page: { num_values: number; encoding: Encoding },
  ): Cells {
    const { num_values: rows, encoding } = page;
    const { definitionLevel } = this.leaf;
    if (definitionLevel === 0) return this.values(valueBytes, encoding, rows);
    const levels = decodeHybrid(levelBytes, 32 - Math.clz32(definitionLevel), rows);
    let count = 0;
    for (let row = 0; row < rows; row++) if (levels[row] === definitionLevel) count++;
    const present = this.values(valueBytes, encoding, count);
    return count === rows ? present : withNulls(present, levels, definitionLevel);
  }

  private values(bytes: Uint8Array, encoding: Encoding, count: number): Cells {
    if (count === 0) return [];
    if (encoding === 'RLE') return Array.from(decodeHybrid(bytes.subarray(4), 1, count), Boolean);
    if (encoding === 'RLE_DICTIONARY' || encoding === 'PLAIN_DICTIONARY')
      return this.lookUp(decodeHybrid(bytes.subarray(1), bytes[0], count));
    const perSecond = ticksOfDayTime(this.leaf.element);
    if (perSecond) {
      const ticks: ArrayLike<unknown> = this.physicalValues(bytes, encoding, count);
      return Array.from(ticks, (each) => dayTimeText(Number(each), perSecond));
    }
    const { converted_type: converted, precision = 0, scale = 0 } = this.leaf.element;
    if (converted === 'DECIMAL' && precision > DOUBLE_DIGITS) {
      checkLimit('decimals', scale, MAX_DECIMAL_SCALE);
      const stored: ArrayLike<number | bigint | Uint8Array> = this.physicalValues(bytes, encoding, count);
      return Array.from(stored, (each) => decimalCell(each, scale));
    }
    const { convert, DEFAULT_PARSERS } = this.library;
    const column = { element: this.leaf.element, parsers: { ...DEFAULT_PARSERS, ...PARSERS } };
    return convert(this.physicalValues(bytes, encoding, count), column as unknown as Parameters<typeof convert>[1]);
  }

  private lookUp(indices: Uint32Array): Cells {
    const { dictionary } = this;
    const cells = new Array<Cell>(indices.length);
    for (let row = 0; row < indices.length; row++) {
      if (indices[row] >= dictionary.length) throw new Error('a page points past the end of its dictionary');
      cells[row] = dictionary[indices[row]];
    }
    return cells;
  }

  private physicalValues(bytes: Uint8Array, encoding: Encoding, count: number): DecodedArray {
    const { library } = this;
    const { type = this.chunk.type, type_length: width } = this.leaf.element;
    const cursor = toCursor(bytes);
    if (encoding === 'PLAIN') {
      const values = library.readPlain(cursor, type, count, width);
      if (cursor.offset > bytes.length) throw new Error('a page ends before its values do');
      return values;
    }
    if (encoding === 'BYTE_STREAM_SPLIT') return library.byteStreamSplit(cursor, count, type, width);
    if (encoding === 'DELTA_BINARY_PACKED') {
      const integers = type === 'INT32' ? new Int32Array(count) : new BigInt64Array(count);
      library.deltaBinaryUnpack(cursor, count, integers);
      return integers;
    }
    const texts = new Array<Uint8Array>(count);
    if (encoding === 'DELTA_LENGTH_BYTE_ARRAY') library.deltaLengthByteArray(cursor, count, texts);
    else if (encoding === 'DELTA_BYTE_ARRAY') library.deltaByteArray(cursor, count, texts);
    else throw new Error(`a page has the encoding ${encoding}, which selfsim does not read`);
    checkLimit(
      'bytes of text',
      texts.reduce((sum, { length }) => sum + length, 0),
      MAX_PAGE_BYTES,
    );
    return texts;
  }
}
