// Text tables: csv, txt, Bellcore files, and lists of times or gaps.
import { isUtf8 } from 'node:buffer';
import { SAVE_AS_UTF8, UNDECODED } from '../../base/decode.js';
import { counted, figure, quote } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import { cellReader } from '../columns/cell-reader.js';
import { readTable } from '../columns/read-table.js';
import type { Field, RowBatch, Table } from '../columns/table.js';
import { withoutApostrophe } from '../csv-cell.js';
import type { Contents, Reader, Reading } from '../reader.js';
import { findLayout } from './layout.js';
import { Scanner } from './scanner.js';
import { findSeparator, type Head, headRows } from './separator.js';
import { MAX_CELLS } from './splitter.js';
import { type Preset, recognizeTool } from './tools.js';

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

/** Labels in a legacy code page lose their letters, so that different ones may become the same. */
function refuseUndecoded({ values, lineOf }: RowBatch, window: Buffer, reading: Reading): void {
  const { marks, where = [] } = reading.options;
  const needsLetters = marks ?? reading.written ?? where.some(({ value }) => /[^ -~]/.test(value));
  if (!needsLetters || isUtf8(window)) return;
  for (const cells of values) {
    const row = Array.isArray(cells) ? cells.findIndex((cell) => cell.includes(UNDECODED)) : -1;
    if (row >= 0) throw reading.error('the text is in a legacy code page', `line ${lineOf(row)}`, SAVE_AS_UTF8);
  }
}

/** Reads the top of a table, and leaves `input` at its first row of data. */
async function openTable(input: ByteReader, reading: Reading, preset?: Preset): Promise<Table> {
  const { options } = reading;
  const skipped = options.skip ?? 0;
  await skipLines(input, skipped);
  const isAll = !(await input.fill(MAX_LINE_BYTES + 1));
  const bytes = input.bytes.subarray(0, MAX_LINE_BYTES);
  const head: Head = { bytes, isAll };
  const separator = options.separator ?? preset?.separator ?? findSeparator(head, options);
  if (!separator) {
    const rows = headRows(head, 'space', TITLE_ROWS);
    const { cells, linesBefore } = rows.find((row) => /\d,\d/.test(row.cells.at(-1) ?? '')) ?? rows[0];
    const remedy = 'give `decimal` comma for one, or `separator` comma for two';
    throw reading.error(
      `${quote(cells.at(-1))} may be one number or two; ${remedy}`,
      `line ${skipped + linesBefore + 1}`,
    );
  }
  const { columns, body, earlier, titles } = findLayout(head, separator, reading, preset?.isLog);
  if (body.length === 0) {
    const top = headRows(head, separator, 1).find(({ cells }) => cells.length > 0);
    if (!top) throw isAll ? reading.error('the file holds no data') : tooLong(reading, skipped + 1);
    const line = `line ${skipped + top.linesBefore + 1} is ${quote(bytes.toString('utf8', top.start, top.end).trim())}`;
    throw reading.error(`no row of numbers was found (${line}); \`skip\` and \`separator\` help to find one`);
  }
  if (earlier) {
    const line = skipped + earlier.header.linesBefore + 1;
    const says = `a second table begins at line ${line}, after one with other columns from line ${skipped + earlier.first.linesBefore + 1} on`;
    const remedy = `\`skip\` ${line - 1} reads the second; save the first in a file of its own`;
    reading.report({ code: 'rows-unclear', says, remedy });
  }
  if (titles > 0) reading.describe(`after ${counted(titles, 'line')} of titles`);
  const isOneRow = body.length === 1 && columns.length > 2 && columns.every(({ headings }) => headings.length === 0);
  if (columns.length >= MAX_CELLS || (isOneRow && options.column === undefined)) {
    throw reading.error('the values must go down a column, one to a line, not along a row');
  }
  for (const column of columns) column.headings = column.headings.map(withoutApostrophe);
  if (preset && columns.every(({ headings }) => headings.length === 0)) {
    for (const column of columns) column.headings = preset.headings.slice(column.index, column.index + 1);
  } else if (preset?.areRates) columns[0].headings = preset.headings;

  const lines = body.map(({ linesBefore }) => skipped + linesBefore + 1);
  const firstCells = columns.map(({ cells }) => cells);
  const layout = { separator, columns, widths: body.map(({ cells }) => cells.length) };
  input.consume(body[0].start);
  async function* batches(fields: Field[]): AsyncGenerator<RowBatch> {
    const readers = fields.map((field) => {
      const sample = { cells: firstCells[field.column.index], placeOf: (row: number) => `line ${lines[row]}` };
      return cellReader(field, sample, layout.separator, reading);
    });
    const scanner = new Scanner(layout, fields, readers, lines[0], reading);
    while (true) {
      let window = input.bytes;
      try {
        window = window.subarray(0, scanner.scan(window, input.ended));
        input.consume(window.length);
      } finally {
        // The rows before a faulty one may have a fault of their own, which is then the one to report.
        const batch = scanner.take();
        if (batch) {
          refuseUndecoded(batch, window, reading);
          const values = batch.values.map((cells) => (Array.isArray(cells) ? cells.map(withoutApostrophe) : cells));
          yield { ...batch, values };
        }
      }
      if (input.ended) return;
      if (input.bytes.length > MAX_LINE_BYTES) throw tooLong(reading, scanner.line);
      await input.more();
    }
  }
  return { columns, rowName: 'line', batches, holds: preset?.holds, areRates: preset?.areRates };
}

export async function readTextTable(input: ByteReader, reading: Reading, preset?: Preset): Promise<Contents> {
  return readTable(await openTable(input, reading, preset ?? (await recognizeTool(input, reading))), reading);
}

export const read: Reader = (input, reading) => readTextTable(input, reading);
