// The columns of a trace, for the formats that name them: csv, jsonl and parquet.
import type { TraceInfo } from '../trace/info.js';
import type { FlowsSlice, TraceKind, Slice, SliceOf } from '../trace/slice.js';
import { meaningOf, UNIT_DIGITS, unitOf, seriesHeading } from './columns/headings.js';

export type ColumnValues = Float64Array | Uint32Array | Uint8Array | string[];

/** A `time` is in seconds since the trace's epoch. A `number` that is NaN is missing. */
export type ColumnType = 'time' | 'uint32' | 'int64' | 'number' | 'text';

export interface OutputColumn {
  heading: string;
  type: ColumnType;
  /** Only a mark can lack a value. */
  isMark?: boolean;
  values(slice: Slice | FlowsSlice): ColumnValues;
}

/** The fields of each kind of slice that are written, in order. */
const FIELDS: { [Kind in TraceKind]: Partial<Record<keyof SliceOf<Kind>, ColumnType>> } = {
  runs: { state: 'uint32', duration: 'int64' },
  packets: { time: 'time', size: 'uint32' },
  series: { value: 'number' },
  flows: { time: 'time', source: 'uint32', destination: 'uint32', size: 'int64' },
};

/** The power of ten that turns seconds into the unit that a heading such as "time_ms" names. */
export function unitDigitsOf(heading: string): number {
  return UNIT_DIGITS[unitOf(heading) ?? 's'];
}

/** When each value of a series begins, in seconds after the epoch. */
function seriesTimes({ interval = 1, startsAt = 0, epoch = 0 }: TraceInfo<TraceKind>): OutputColumn {
  function values(slice: Slice | FlowsSlice): Float64Array {
    const { start, value } = slice as SliceOf<'series'>;
    return value.map((_, row) => startsAt - epoch + (start + row) * interval);
  }
  return { heading: 'time', type: 'time', values };
}

/** The same times as ISO 8601 in UTC, with as many decimals as the first time and the interval need. */
function asDates(times: OutputColumn, { interval = 1, startsAt = 0, epoch = 0 }: TraceInfo<TraceKind>): OutputColumn {
  const fits = (decimals: number): boolean =>
    [interval, startsAt - epoch].every((seconds) => Math.abs(Number(seconds.toFixed(decimals)) - seconds) < 5e-7);
  const decimals = interval < 1e-6 ? 9 : ([0, 3].find(fits) ?? 6);
  function date(time: number): string {
    const [whole, fraction] = time.toFixed(decimals).split('.');
    const text = new Date(1000 * (epoch + Number(whole))).toISOString();
    return `${text.slice(0, -'.000Z'.length)}${fraction ? `.${fraction}` : ''}Z`;
  }
  return { ...times, type: 'text', values: (slice) => Array.from(times.values(slice) as Float64Array, date) };
}

/** A log keeps its own headings only together with its marks, so that a plain trace always has the same ones. */
export function outputColumns(info: TraceInfo<TraceKind>): OutputColumn[] {
  const { kind, marks = [], headings, sizeless, withTime } = info;
  const own: Record<string, string | undefined> = marks.length > 0 ? { ...headings } : { value: headings?.value };
  const isMark = (heading: string): boolean => marks.some(({ name }) => name === heading);
  const fields = Object.entries(FIELDS[kind]).flatMap(([field, type]): OutputColumn[] => {
    let heading = own[field] || field;
    // A column of the log that is also a mark is written once.
    if (field === 'size' && (sizeless || (own.size && isMark(heading)))) return [];
    while (!own[field] && isMark(heading)) heading = `packet_${heading}`;
    return [{ heading, type, values: (slice) => slice[field as keyof Slice] as unknown as ColumnValues }];
  });
  const further = marks
    .filter(({ name }) => name !== own.time)
    .map(({ name, type }): OutputColumn => ({
      heading: name,
      type,
      isMark: true,
      values: (slice) => markOf(slice, name),
    }));
  return [...(withTime ? [seriesTimes(info)] : []), ...fields, ...further];
}

/** For a format that has nothing but its headings to say what a series holds, or which column has the sizes. */
export function describedColumns(info: TraceInfo<TraceKind>): OutputColumn[] {
  const { kind, marks = [], headings } = info;
  if (kind === 'series') {
    const columns = outputColumns({ ...info, headings: { value: seriesHeading(info) } });
    return columns.map((column) => (column.type === 'time' && info.startsAt ? asDates(column, info) : column));
  }
  // The log's own heading for the size gives way if a mark would be taken for the size in its place.
  const own = headings?.size ?? 'size';
  const rank = (heading: string): number => ['bytes', 'size'].indexOf(meaningOf(heading) ?? '');
  const isOutranked = marks.some(({ name }) => rank(name) > rank(own));
  return outputColumns(isOutranked ? { ...info, headings: { time: headings?.time } } : info);
}

export function markOf(slice: Slice | FlowsSlice, name: string): Float64Array | string[] {
  const column = 'marks' in slice ? slice.marks?.[name] : undefined;
  if (!column) throw new Error(`a slice lacks the mark ${name}, which its trace lists`);
  return column;
}
