// JSON Lines (jsonlines.org): one object a line. Its keys are the columns, and a nested key is named as in "http.bytes".
import { excessInJson } from '../../base/options/nesting.js';
import { figure } from '../../base/text.js';
import { readRows, type Cell, type RowField } from '../columns/records.js';
import type { Reader, Reading } from '../reader.js';
import { isObject, type JsonObject, parseObject } from '../row-stream/json.js';
import { type LineFormat, rowsOfLines } from '../row-stream/lines.js';

const MAX_FIELDS = 1000;
/** Of lists, objects and keys. The first lines are all in memory at once. */
const MAX_PARTS_IN_LINE = 2 ** 18;
/** Objects that lie deeper are passed over, as lists are. */
const MAX_DEPTH = 4;
/** A key's value that may be a time since 1970 with more digits than a double holds. */
const LONG_NUMBER = /(":\s?)(\d{7,30}\.\d+|\d{16,30})(?=\s?[,}])/g;
const MOONCAKE_KEYS = ['timestamp', 'input_length'];
/** As selfsim writes seconds. */
const SIX_DECIMALS = /"timestamp"\s*:\s*\d+\.\d{6}/;
/** Python writes these, though JSON has no such numbers. */
const NOT_FINITE = /(":\s?)(NaN|-?Infinity)(?=\s?[,}])/g;

export const JSON_LINES: LineFormat<JsonObject> = {
  expected: 'a JSON object',
  excess: (line) => excessInJson(line, MAX_PARTS_IN_LINE),
  // Long numbers go in quotes to keep their digits. A match inside a string always spoils the JSON, so it cannot mislead.
  parse: (line) =>
    parseObject(line.replace(LONG_NUMBER, '$1"$2"')) ??
    parseObject(line) ??
    parseObject(line.replace(NOT_FINITE, '$1"$2"').replace(LONG_NUMBER, '$1"$2"')),
};

function cellAt(record: JsonObject, path: string[]): Cell {
  let value: unknown = record;
  for (const key of path) value = isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return typeof value === 'object' && value !== null ? (Array.isArray(value) ? '[…]' : '{…}') : (value as Cell);
}

/** The keys that hold plain values, in the order in which they first appear. */
function fieldsOf(records: JsonObject[], reading: Reading): RowField<JsonObject>[] {
  const paths = new Map<string, string[]>();
  function visit(object: JsonObject, parents: string[]): void {
    for (const [key, value] of Object.entries(object)) {
      const path = [...parents, key];
      if (isObject(value) && path.length < MAX_DEPTH) visit(value, path);
      else if ((value === null || typeof value !== 'object') && !paths.has(path.join('.')))
        paths.set(path.join('.'), path);
      if (paths.size > MAX_FIELDS) throw reading.error(`its first lines have more than ${figure(MAX_FIELDS)} keys`);
    }
  }
  for (const record of records) visit(record, []);
  return Array.from(paths, ([name, path]) => ({ name, cell: (record) => cellAt(record, path) }));
}

export const read: Reader = (input, reading) => {
  // Once parsed, 1.0 and 1 are the same.
  const isInSeconds = SIX_DECIMALS.test(input.bytes.toString('latin1', 0, 2 ** 12));
  return readRows(rowsOfLines(input, reading, JSON_LINES), reading, (rows) => {
    const fields = fieldsOf(rows, reading);
    if (fields.length === 0)
      throw reading.error('no line has a key with a number or text: selfsim reads one object for each row');
    const [timestamp, length] = MOONCAKE_KEYS.map((key) => fields.find(({ name }) => name === key));
    if (!timestamp || !length) return { fields };
    // Times since 1970 show their unit by their size.
    const times = rows.map((row) => Number(row.timestamp)).filter((time) => time < 1e9);
    const isOpen = times.length > 0 && !isInSeconds && !reading.options.timeUnit;
    if (isOpen && times.every(Number.isInteger)) {
      timestamp.timeUnit = 'ms';
      reading.describe("the keys are Mooncake's, whose timestamps are in ms");
    } else if (isOpen) {
      const says = "the keys are Mooncake's, whose timestamps are whole ms, but these have fractions";
      reading.report({ code: 'no-time-unit', says, remedy: 'give `timeUnit` ms or s' });
    }
    return { fields, holds: 'times' };
  });
};
