import * as v from 'valibot';
import { bitRate, choice, extent, type Field, field, integer, seconds, toggle } from '../options/fields.js';
import { parseSeconds } from '../options/quantity.js';
import { MAX_PACKET_SIZE } from '../trace/size-mix.js';

function column(help: string): Field<string | number, string> {
  return field({ help, accepts: "a column's name, or its number from 1", placeholder: 'name|n' }, (value) =>
    (typeof value === 'string' && value.trim() !== '') || Number.isInteger(value) ? String(value) : undefined,
  );
}

/** Kept as text, because a double cannot hold the nanoseconds of a time since 1970. */
function instant(help: string): Field<string | number, string> {
  return field({ help, accepts: 'a time, such as 0, 10ms or 1700000000.25', placeholder: 'time' }, (value) =>
    Number.isFinite(parseSeconds(value)) ? String(value).trim() : undefined,
  );
}

/** The options of every command that reads a trace. */
export const readOptionsSchema = v.strictObject({
  column: v.optional(column('the column to read; of packets also size or gap, and of runs busy or idle')),
  input: v.optional(choice('what the numbers of that column are', ['series', 'times', 'gaps'])),
  bin: v.optional(extent('add up in bins of this width: a time, or a number of slots or values')),
  count: v.optional(choice('what a bin, or a value of a series, counts (default: packets)', ['packets', 'bytes'])),
  origin: v.optional(instant("where the first bin begins (default: the first packet's time)")),
  interval: v.optional(seconds('the time that each value of a series stands for')),
  timeUnit: v.optional(choice("the unit of a table's times or gaps (default: s)", ['s', 'ms', 'us', 'ns'])),
  sizeColumn: v.optional(column('the column of packet sizes')),
  packetSize: v.optional(integer('the size of each packet, if the file has none', { min: 1, max: MAX_PACKET_SIZE })),
  link: v.optional(bitRate('the link rate of runs, if the file has none')),
  cell: v.optional(integer('the bytes in a cell of such runs (default: 53)', { min: 1, max: MAX_PACKET_SIZE })),
  separator: v.optional(choice('comma, semicolon, tab, bar or space', ['comma', 'semicolon', 'tab', 'bar', 'space'])),
  decimal: v.optional(choice('the decimal mark of a table', ['point', 'comma'])),
  dateOrder: v.optional(choice('how to read a date such as 01/02/2024', ['day-first', 'month-first'])),
  skip: v.optional(integer('lines to pass over at the top of a table', { min: 0 })),
  missing: v.optional(choice('leave out a row that lacks its number, or read it as 0', ['skip', 'zero'])),
  partial: v.optional(toggle('read a cut-off file as far as it goes')),
});

export type ReadOptions = v.InferInput<typeof readOptionsSchema>;
export type ReadSettings = v.InferOutput<typeof readOptionsSchema>;
