// Text tables: csv, txt, Bellcore files, and lists of times or gaps.
import { figure, quote } from '../../text.js';
import type { Block } from '../../trace/slice.js';
import type { ByteReader } from '../byte-reader.js';
import { timeUnitOf, UNIT_DIGITS } from '../columns/clock.js';
import type { Column } from '../columns/column.js';
import { besideMain, chooseRoles } from '../columns/roles.js';
import { epochFor, type Reader, type Reading } from '../reader.js';
import { type CellReader, clockReader, dateReader, numberReader } from './cell-reader.js';
import { orderOf } from './dates.js';
import { decoderFor, narrowed } from './encoding.js';
import { findLayout, textOf } from './layout.js';
import { markOf, type Sample, settledMark, settledOrder } from './notation.js';
import { Scanner, type Table } from './scanner.js';
import { findSeparator, type Head, headRows } from './separator.js';
import { MAX_CELLS } from './splitter.js';

/** The longest line, and the most text in which the layout is looked for. */
const MAX_LINE_BYTES = 2 ** 20;
const TITLE_ROWS = 20;

function tooLong(reading: Reading, line: number): Error {
  return reading.error(
    `a row is longer than ${figure(MAX_LINE_BYTES)} bytes, or a quote is not closed`,
    `line ${line}`,
  );
}

async function skipLines(input: ByteReader, lines: number): Promise<void> {
  let afterReturn = false;
  while (await input.fill(1)) {
    const { bytes } = input;
    for (let at = 0; at < bytes.length; at++) {
      const endsPair = afterReturn && bytes[at] === 10;
      if (lines === 0 && !endsPair) return input.consume(at);
      afterReturn = bytes[at] === 13;
      if (afterReturn || (bytes[at] === 10 && !endsPair)) lines--;
    }
    input.consume(bytes.length);
  }
}

/** Reads the top of a table, and leaves `input` at its first row of data. */
async function openTable(input: ByteReader, reading: Reading): Promise<Table> {
  const { options } = reading;
  const skipped = options.skip ?? 0;
  await skipLines(input, skipped);
  const isAll = !(await input.fill(MAX_LINE_BYTES + 1));
  const bytes = input.bytes.subarray(0, MAX_LINE_BYTES);
  const head: Head = { bytes, isAll, decode: await decoderFor(bytes, options.column) };
  const separator = options.separator ?? findSeparator(head, options);
  if (!separator) {
    const rows = headRows(head, 'space', TITLE_ROWS);
    const { cells, linesBefore } = rows.find((row) => /\d,\d/.test(row.cells.at(-1) ?? '')) ?? rows[0];
    const remedy = 'give `decimal` comma for one, or `separator` comma for two';
    throw reading.error(
      `${quote(cells.at(-1))} may be one number or two; ${remedy}`,
      `line ${skipped + linesBefore + 1}`,
    );
  }
  const { columns, body } = findLayout(head, separator, reading);
  if (body.length === 0) {
    const top = headRows(head, separator, 1).find(({ cells }) => cells.length > 0);
    if (!top) throw isAll ? reading.error('the file holds no data') : tooLong(reading, skipped + 1);
    const line = `line ${skipped + top.linesBefore + 1} is ${quote(head.decode(bytes.subarray(top.start, top.end)).trim())}`;
    throw reading.error(`no row of numbers was found (${line}); \`skip\` and \`separator\` help to find one`);
  }
  const isOneRow = body.length === 1 && columns.length > 2 && columns.every(({ headings }) => headings.length === 0);
  if (columns.length >= MAX_CELLS || (isOneRow && options.column === undefined)) {
    throw reading.error('the values must go down a column, one to a line, not along a row');
  }

  const roles = chooseRoles(columns, reading);
  const readerOf = (column: Column): CellReader => {
    const isTime = column === roles.main && (roles.form === 'times' || roles.form === 'gaps');
    const sample: Sample = {
      cells: body.map(({ cells }) => textOf(column, (index) => cells[index] ?? '')),
      placeOf: (row) => `line ${skipped + body[row].linesBefore + 1}`,
    };
    // A clock is only watched, so a doubt about it refuses nothing.
    if (column === roles.clock?.column) {
      if (column.type === 'date') return clockReader(column.sample[0], options.dateOrder ?? orderOf(sample.cells));
      return numberReader(options.decimal ?? markOf(sample.cells, separator) ?? 'point');
    }
    if (isTime && column.type === 'date') return dateReader(column.sample[0], settledOrder(sample, reading));
    const mark = settledMark(sample, separator, column === roles.second || roles.form === 'runs', reading);
    const shift = isTime ? UNIT_DIGITS[timeUnitOf(column, reading)] : 0;
    return numberReader(mark, shift, isTime && roles.form === 'times' ? epochFor(column.sample[0] / 10 ** shift) : 0);
  };
  const readers = [roles.main, besideMain(roles)].flatMap((column) => (column ? readerOf(column) : []));
  input.consume(body[0].start);
  return { separator, decode: head.decode, columns, roles, readers, line: skipped + body[0].linesBefore + 1 };
}

export const read: Reader = async (bytes, reading) => {
  const input = await narrowed(
    bytes,
    reading,
    'a text table, npy, selfsim msgpack, pcap or pcapng file, plain or gzipped',
  );
  const table = await openTable(input, reading);
  const scanner = new Scanner(table, reading);
  async function* blocks(): AsyncGenerator<Block> {
    while (true) {
      input.consume(scanner.scan(input.bytes, input.ended));
      const block = scanner.rows.take();
      if (block) yield block;
      if (input.ended) return scanner.rows.finish();
      if (input.bytes.length > MAX_LINE_BYTES) throw tooLong(reading, scanner.line);
      await input.more();
    }
  }
  return scanner.rows.contents(blocks(), table.readers[0].epoch);
};
