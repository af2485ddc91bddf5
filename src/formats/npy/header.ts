import { figure, quote } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import type { TimeUnit } from '../columns/headings.js';
import { MAX_ROWS, type Reading } from '../reader.js';

export interface NpyField {
  name?: string;
  /** Such as "<f8". */
  type: string;
  /** In a row. */
  offset: number;
  bytes: number;
  /** Absent for a field that is not a number. */
  get?: (view: DataView, at: number) => number;
  /** Of a field of 64-bit integers, whose digits a time needs. */
  getExactly?: (view: DataView, at: number) => bigint;
  /** Of a datetime64 or timedelta64: the unit in which it is read. */
  time?: { unit: TimeUnit; isDate: boolean };
}

interface NpyHeader {
  rows: number;
  fields: NpyField[];
  rowBytes: number;
  /** Stored a column at a time. */
  byColumn: boolean;
  /** Set if each row is a path of this many values, which the one field describes. */
  samples?: number;
}

const PREAMBLE = 12;
const MAX_HEADER_BYTES = 2 ** 20;
/** A matrix with fewer columns is a table: its rows would be too short for any estimate of H. */
const MIN_PATH_SAMPLES = 32;
const MAX_ROW_BYTES = 2 ** 19;

const GETTERS: Record<string, (little: boolean) => NpyField['get']> = {
  f8: (little) => (view, at) => view.getFloat64(at, little),
  f4: (little) => (view, at) => view.getFloat32(at, little),
  i8: (little) => (view, at) => Number(view.getBigInt64(at, little)),
  u8: (little) => (view, at) => Number(view.getBigUint64(at, little)),
  i4: (little) => (view, at) => view.getInt32(at, little),
  u4: (little) => (view, at) => view.getUint32(at, little),
  i2: (little) => (view, at) => view.getInt16(at, little),
  u2: (little) => (view, at) => view.getUint16(at, little),
  i1: () => (view, at) => view.getInt8(at),
  u1: () => (view, at) => view.getUint8(at),
  b1: () => (view, at) => view.getUint8(at),
};

const TIME_UNITS = new Map<string, [unit: TimeUnit, ticks: bigint]>([
  ['ns', ['ns', 1n]],
  ['us', ['us', 1n]],
  ['ms', ['ms', 1n]],
  ['s', ['s', 1n]],
  ['m', ['s', 60n]],
  ['h', ['s', 3600n]],
  ['D', ['s', 86_400n]],
  ['W', ['s', 604_800n]],
]);
const NOT_A_TIME = -(2 ** 63);

/** How to read a field of a type such as "f8", or "M8" with the unit "ns". */
function accessors(type: string, unitName: string, little: boolean): Pick<NpyField, 'get' | 'getExactly' | 'time'> {
  const get = GETTERS[type]?.(little);
  if (type === 'u8') return { get, getExactly: (view, at) => view.getBigUint64(at, little) };
  const getExactly = (view: DataView, at: number): bigint => view.getBigInt64(at, little);
  if (type === 'i8') return { get, getExactly };
  const [unit, ticks = 1n] = TIME_UNITS.get(unitName) ?? [];
  if (!unit || type.toLowerCase() !== 'm8') return { get };
  return {
    get(view, at) {
      const count = Number(getExactly(view, at));
      return count === NOT_A_TIME ? NaN : count * Number(ticks);
    },
    getExactly: (view, at) => getExactly(view, at) * ticks,
    time: { unit, isDate: type === 'M8' },
  };
}

/** The fields of a row, from the names and types of a `descr`. */
function layOut(types: [name: string | undefined, type: string][], reading: Reading): NpyField[] {
  let offset = 0;
  return types.map(([name, type]) => {
    const [, order, letter, size, unit] = /^([<>|=]?)([a-zA-Z])([1-9]\d{0,5})(?:\[(\w+)\])?$/.exec(type) ?? [];
    const access = accessors(letter + size, unit, order !== '>');
    if (!size || (!access.get && name === undefined)) {
      throw reading.error(`an array of type ${quote(type)} cannot be read: save it as floats or integers`);
    }
    const bytes = Number(size) * (letter === 'U' ? 4 : 1);
    offset += bytes;
    return { name, type, offset: offset - bytes, bytes, ...access };
  });
}

function parse(whole: string, reading: Reading): NpyHeader {
  // selfsim writes the headings of a series or of runs as a comment after the description.
  const [text, heading] = whole.trimEnd().split(/(?<=\), \}) # /);
  const descr = /['"]descr['"]: ?(?:['"]([^'"]*)['"]|\[(.*)\])/.exec(text);
  const shape = /['"]shape['"]: ?\(([\d, L]*)\)/.exec(text)?.[1];
  const order = /['"]fortran_order['"]: ?(True|False)/.exec(text)?.[1];
  if (!descr || shape === undefined || !order) throw reading.error('the npy header is damaged');
  const sides = (shape.match(/\d+/g) ?? []).map(Number);
  const [rows = 1, width = 1, ...others] = sides.filter((side, axis) => side !== 1 || (axis === 0 && sides[1] <= 2));
  const [, plain, structure] = descr;
  if (others.length > 0 || (structure !== undefined && width !== 1) || !Number.isSafeInteger(rows)) {
    throw reading.error(`an array of shape (${shape.slice(0, 60)}) cannot be read: save a vector or a table`);
  }
  const { takesPaths, column, sizeColumn } = reading.options;
  if (takesPaths && (column ?? sizeColumn) === undefined && width >= MIN_PATH_SAMPLES && order === 'False') {
    if (width > MAX_ROWS) throw reading.error(`a path may have up to ${figure(MAX_ROWS)} values`);
    const fields = layOut([[undefined, plain]], reading);
    return { rows, fields, rowBytes: width * fields[0].bytes, byColumn: false, samples: width };
  }
  const tooWide = (): Error => reading.error(`a row must have from 1 to ${MAX_ROW_BYTES} bytes`);
  if (width > MAX_ROW_BYTES) throw tooWide();
  const FIELD = /\((['"])((?:(?!\1).){0,256})\1, ?['"]([^'"]{1,32})['"]\),? ?/gy;
  const named = [...(structure ?? '').matchAll(FIELD)];
  if (named.reduce((length, [match]) => length + match.length, 0) !== (structure ?? '').length) {
    throw reading.error('an array with nested fields cannot be read: save plain columns');
  }
  const types = structure === undefined ? Array(width).fill([undefined, plain]) : named.map((match) => match.slice(2));
  const fields = layOut(types, reading);
  if (heading && fields.length === 1) fields[0].name = heading;
  else if (heading?.startsWith('state ') && fields[1]?.name === 'duration') fields[1].name = heading.split(' ')[1];
  const rowBytes = fields.reduce((sum, { bytes }) => sum + bytes, 0);
  if (rowBytes === 0 || rowBytes > MAX_ROW_BYTES) throw tooWide();
  return { rows, fields, rowBytes, byColumn: order === 'True' && width > 1 };
}

export async function readHeader(input: ByteReader, reading: Reading): Promise<NpyHeader> {
  const cutOff = (): Error => reading.error('the file is cut off in its npy header');
  if (!(await input.fill(PREAMBLE))) throw cutOff();
  const version = input.bytes[6];
  if (version < 1 || version > 3) throw reading.error(`this is npy version ${version}, and only 1 to 3 can be read`);
  const [start, length] = version === 1 ? [10, input.bytes.readUInt16LE(8)] : [12, input.bytes.readUInt32LE(8)];
  if (length > MAX_HEADER_BYTES) throw reading.error(`the npy header claims ${length} bytes, so it is damaged`);
  if (!(await input.fill(start + length))) throw cutOff();
  const text = input.bytes.toString(version === 3 ? 'utf8' : 'latin1', start, start + length);
  input.consume(start + length);
  return parse(text, reading);
}
