import { isDate } from 'node:util/types';
import * as v from 'valibot';
import { signalField } from '../base/options/call-options.js';
import { bitRate, choice, extent, type Field, field, integer, seconds, toggle } from '../base/options/fields.js';
import { parseSeconds } from '../base/options/quantity.js';
import { MAX_PACKET_SIZE } from '../trace/size-mix.js';
import { instantOfDate } from './columns/dates.js';
import type { Topic } from './findings.js';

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

function bound(help: string): Field<string | number | Date, string> {
  const accepts = 'a time, such as 90s, 1700000000, 12:30 or 2024-01-31T12:30:00Z';
  return field({ help, accepts, placeholder: 'time' }, (value) => {
    const text = isDate(value) ? (value.toJSON() ?? '') : String(value).trim();
    return typeof value !== 'boolean' && (Number.isFinite(parseSeconds(text)) || instantOfDate(text))
      ? text
      : undefined;
  });
}

export interface RowCondition {
  column: string;
  value: string;
  isNegated: boolean;
}

function conditionOf(given: unknown): RowCondition | undefined {
  // Options that were parsed already are passed on from one call to another.
  if (typeof given === 'object' && given !== null) return 'isNegated' in given ? (given as RowCondition) : undefined;
  const [, column, not, value] = /^(.+?)(!?)=(.*)$/s.exec(String(given)) ?? [];
  return column?.trim() ? { column: column.trim(), value: value.trim(), isNegated: not === '!' } : undefined;
}

function conditions(help: string): Field<string | readonly (string | RowCondition)[], RowCondition[]> {
  const accepts = 'a column and a value, such as iface=eth0, 1=r or status!=404';
  const info = { help, accepts, placeholder: 'column=value', repeatable: true };
  return field(info, (value) => {
    const list = [value].flat().map(conditionOf);
    return list.every((each) => each !== undefined) ? list : undefined;
  });
}

export function columns(help: string): Field<string | readonly (string | number)[], string[]> {
  return field({ help, accepts: 'the names or numbers of columns, such as a,b', placeholder: 'a,b' }, (value) => {
    const list: unknown[] = typeof value === 'string' ? value.split(',') : [value].flat();
    const names = list.map((name) => (typeof name === 'string' || Number.isInteger(name) ? String(name).trim() : ''));
    return names.length > 0 && !names.includes('') ? names : undefined;
  });
}

const KEPT = ['strays', 'frames', 'repeats', 'signs', 'samples', 'rows'] as const;
export type Kept = (typeof KEPT)[number];

function kept(help: string): Field<Kept | (string & {}) | readonly Kept[], Kept[]> {
  return field({ help, accepts: `some of ${KEPT.join(', ')}`, placeholder: 'a,b' }, (value) => {
    const list = String(value).split(',') as Kept[];
    return list.every((name) => KEPT.includes(name)) ? list : undefined;
  });
}

/** The options of every command that reads a trace. */
export const readOptionsSchema = v.strictObject({
  column: v.optional(column('the column to read; of packets also size or gap, and of runs busy or idle')),
  input: v.optional(
    choice('what that column holds: series, times, gaps, counter (a running total) or rates (per second)', [
      'series',
      'times',
      'gaps',
      'counter',
      'rates',
    ]),
  ),
  where: v.optional(conditions('keep only the rows with this value in this column; it may be repeated')),
  from: v.optional(bound("read from this time on: a date, a time on the file's clock, or an offset into a dated file")),
  to: v.optional(bound('read up to this time, and not including it')),
  marks: v.optional(columns('further columns that travel with each arrival')),
  bin: v.optional(extent('add up in bins of this width: a time, or a number of slots or values')),
  count: v.optional(choice('what a bin, or a value of a series, counts', ['packets', 'bytes', 'bits'])),
  origin: v.optional(instant("where the first bin begins (default: the first packet's time)")),
  interval: v.optional(seconds('the time that each value of a series stands for')),
  timeUnit: v.optional(
    choice("the unit of a table's times or gaps (default: as the file shows, or s)", ['s', 'ms', 'us', 'ns']),
  ),
  sizeColumn: v.optional(column('the column of packet sizes')),
  packetSize: v.optional(integer('the size of each packet, if the file has none', { min: 1, max: MAX_PACKET_SIZE })),
  link: v.optional(bitRate('the link rate of runs, if the file has none')),
  cell: v.optional(integer('the bytes in a cell of such runs (default: 53)', { min: 1, max: MAX_PACKET_SIZE })),
  separator: v.optional(choice('comma, semicolon, tab, bar or space', ['comma', 'semicolon', 'tab', 'bar', 'space'])),
  decimal: v.optional(choice('the decimal mark of a table', ['point', 'comma'])),
  dateOrder: v.optional(choice('how to read a date such as 01/02/2024', ['day-first', 'month-first'])),
  skip: v.optional(integer('lines to pass over at the top of a table', { min: 0 })),
  missing: v.optional(
    choice('close up missing rows and those that lack their number, or read them as 0', ['skip', 'zero']),
  ),
  repeated: v.optional(choice('make one row of the rows of a series that share a time', ['first', 'sum', 'mean'])),
  backward: v.optional(
    choice('where the clock falls back, sort the rows or shift the later times forward', ['sort', 'shift']),
  ),
  spread: v.optional(
    toggle('place packets at random within each tick of a coarse clock', 'leave the packets of a tick together'),
  ),
  segment: v.optional(
    integer('split offloaded frames into those of this MTU, such as 1500', { min: 256, max: MAX_PACKET_SIZE }),
  ),
  keep: v.optional(kept(`leave these as the file has them: ${KEPT.join(', ')}`)),
  partial: v.optional(toggle('read what there is of a file that is cut off or incomplete')),
});

export type ReadOptions = v.InferInput<typeof readOptionsSchema>;
export type ReadSettings = v.InferOutput<typeof readOptionsSchema> & {
  /** For commands: a capture then `hasFlows`, and any other trace is read as ever. */
  withFlows?: boolean;
  /** Set by a caller that can use the rows of a matrix as series. */
  takesPaths?: boolean;
  /** The option for which a command set `marks`. Messages name it, and a trace that is no table keeps all its marks. */
  marksFor?: string;
  /** What the caller's answer depends on, if that is less than usual. */
  needs?: Topic[];
};

export const inputSchema = v.strictObject({ ...readOptionsSchema.entries, signal: signalField });

export type InputOptions = ReadOptions & { signal?: AbortSignal };
export type InputSettings = ReadSettings & { signal?: AbortSignal };
export type Separator = NonNullable<ReadSettings['separator']>;
