import { Readable } from 'node:stream';
import { counted, figure } from '../../base/text.js';
import { UNIT_DIGITS } from '../columns/headings.js';
import { readTable } from '../columns/read-table.js';
import { type Column, type Field, rebased, type RowBatch } from '../columns/table.js';
import { MAX_ROWS, type Reader } from '../reader.js';
import { type NpyField, readHeader } from './header.js';

const MAX_CODE_POINT = 0x10ffff;
const SAMPLE_ROWS = 1024;
const SAMPLE_BYTES = 2 ** 20;

/** The types that selfsim writes have loops of their own, in which no call is left. */
function readColumn(
  { type, get = () => NaN }: NpyField,
  view: DataView,
  at: number,
  stride: number,
  length: number,
): Float64Array {
  const numbers = new Float64Array(length);
  if (type === '<f8') for (let row = 0; row < length; row++) numbers[row] = view.getFloat64(at + row * stride, true);
  else if (type === '<u4')
    for (let row = 0; row < length; row++) numbers[row] = view.getUint32(at + row * stride, true);
  else for (let row = 0; row < length; row++) numbers[row] = get(view, at + row * stride);
  return numbers;
}

function isText({ type }: NpyField): boolean {
  return type.startsWith('<U');
}

function areFinite(values: Float64Array | string[]): boolean {
  if (Array.isArray(values)) return true;
  for (let row = 0; row < values.length; row++) if (!Number.isFinite(values[row])) return false;
  return true;
}

export const read: Reader = async (input, reading) => {
  const { rows: total, fields, rowBytes, byColumn, samples } = await readHeader(input, reading);
  async function* paths(length: number): AsyncGenerator<Float64Array> {
    for (let done = 0; done < total; done++) {
      if (!(await input.fill(rowBytes)))
        return reading.cutOff(`after ${figure(done)} of its ${counted(total, 'path')}`);
      yield readColumn(fields[0], input.view(), 0, fields[0].bytes, length);
      input.consume(rowBytes);
    }
  }
  if (samples) {
    return { kind: 'series', info: { kind: 'series', start: 0 }, blocks: Readable.from([]), paths: paths(samples) };
  }
  const sampled = Math.min(total, SAMPLE_ROWS, Math.floor(SAMPLE_BYTES / rowBytes));
  // An array that is stored by columns has no whole row until nearly all of it has come.
  if (byColumn && total * rowBytes > 8 * MAX_ROWS) {
    throw reading.error('an array in Fortran order is limited to 1 GiB: save numpy.ascontiguousarray of it');
  }
  if (!(await input.fill((byColumn ? total : sampled) * rowBytes)) && byColumn) {
    throw reading.error('the file is cut off, and in Fortran order, so that none of its rows is whole');
  }
  const place = ({ offset, bytes }: NpyField): number[] => (byColumn ? [offset * total, bytes] : [offset, rowBytes]);

  /** The first `length` rows of a field in the window. A cell that is no finite number stays as it is. */
  function readNumbers(field: NpyField, length: number, shift = 0, epoch = 0, base?: bigint): Float64Array {
    const { getExactly } = field;
    const view = input.view();
    const [first, stride] = place(field);
    const numbers = readColumn(field, view, first, stride, length);
    if (base) {
      const exactly = (value: number, row: number): bigint => getExactly?.(view, first + row * stride) ?? BigInt(value);
      return numbers.map((value, row) => (Number.isInteger(value) ? rebased(exactly(value, row), base) : value));
    }
    if (shift === 0 && epoch === 0) return numbers;
    const scale = 10 ** shift;
    const origin = BigInt(epoch) * BigInt(scale);
    return numbers.map((value, row) =>
      getExactly && Math.abs(value) > Number.MAX_SAFE_INTEGER
        ? Number(getExactly(view, first + row * stride) - origin) / scale
        : (value - epoch * scale) / scale,
    );
  }

  /** NumPy pads text with zeros, in four bytes a character. */
  function readText(field: NpyField, length: number): string[] {
    const [view, [first, stride]] = [input.view(), place(field)];
    return Array.from({ length }, (_, row) => {
      let text = '';
      for (let at = 0, code; at < field.bytes && (code = view.getUint32(first + row * stride + at, true)); at += 4) {
        text += String.fromCodePoint(Math.min(code, MAX_CODE_POINT));
      }
      return text;
    });
  }

  // selfsim writes packets so, with their times in seconds.
  if (fields.map(({ name, type }) => `${name} ${type}`).join() === 'time <f8,size <u4') reading.written = {};
  const columns = fields.map((field, index): Column => {
    const { name, get, time } = field;
    const length = Math.min(sampled, Math.floor(input.bytes.length / rowBytes));
    const values = Array.from(readNumbers(field, length, time?.isDate ? UNIT_DIGITS[time.unit] : 0));
    const type = time?.isDate ? 'date' : get ? 'number' : 'text';
    const headings = name ? [name] : [];
    const cells = isText(field) ? readText(field, length) : [];
    return { index, headings, type, cells, values, sample: values.filter(Number.isFinite), timeUnit: time?.unit };
  });

  function readBatch(wanted: Field[], done: number, length: number): RowBatch {
    const written = wanted.map(({ column, as, shift, epoch, base }) => {
      const field = fields[column.index];
      if (as === 'text' && isText(field)) return readText(field, length);
      if (as === 'text')
        throw reading.error(`column ${column.index + 1}, of type ${field.type}, cannot be read as text`);
      return readNumbers(field, length, field.time?.isDate ? UNIT_DIGITS[field.time.unit] : shift, epoch, base);
    });
    const lineOf = (row: number): number => done + row + 1;
    const mayLack = (at: number): boolean => !/^.?[iub]/.test(fields[wanted[at].column.index].type);
    if (written.every((column, at) => !mayLack(at) || areFinite(column))) return { length, values: written, lineOf };
    return {
      length,
      values: written.map((column) =>
        Array.isArray(column) ? column : column.map((value) => (Number.isFinite(value) ? value : NaN)),
      ),
      lineOf,
      found: (row, at) => (wanted[at].column.type === 'text' ? 'text' : String(written[at][row])),
    };
  }

  async function* batches(wanted: Field[]): AsyncGenerator<RowBatch> {
    let done = 0;
    do {
      const count = Math.min(total - done, Math.floor(input.bytes.length / rowBytes));
      if (count > 0) yield readBatch(wanted, done, count);
      input.consume(count * rowBytes);
      done += count;
    } while (done < total && (await input.more()));
    if (done < total) reading.cutOff(`after ${figure(done)} of its ${counted(total, 'row')}`);
    else if (await input.fill(1))
      reading.incomplete(`more data follows the array's ${counted(total, 'row')}, and is not read`);
  }

  // These are the fields of the packets that selfsim writes, whose times are seconds even if they are whole.
  if (fields.map(({ name, type }) => `${name}:${type}`).join() === 'time:<f8,size:<u4') reading.written = {};
  const contents = readTable({ columns, rowName: 'row', batches }, reading);
  const { missing, partial, where } = reading.options;
  if (contents.info.kind === 'series' && missing !== 'skip' && !partial && !where) contents.info.end = total;
  return contents;
};
