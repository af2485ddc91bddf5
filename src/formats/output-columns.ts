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

/** A log keeps its own headings only together with its marks, so that a plain trace always has the same ones. */
export function outputColumns({ kind, marks = [], headings, sizeless }: TraceInfo<TraceKind>): OutputColumn[] {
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
  return [...fields, ...further];
}

/** For a format that has nothing but its headings to say what a series holds, or which column has the sizes. */
export function describedColumns(info: TraceInfo<TraceKind>): OutputColumn[] {
  const { kind, marks = [], headings } = info;
  if (kind === 'series') return outputColumns({ ...info, headings: { value: seriesHeading(info) } });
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
