import { type ByteSink, copyOf } from '../src/base/bytes.js';
import type { Generated } from '../src/models/producer.js';
import {
  type Block,
  type FlowsSlice,
  type TraceKind,
  type MarkColumn,
  rowsOf,
  type Slice,
  toSlice,
} from '../src/trace/slice.js';

// A slice's columns in a shared buffer: one after another, the widest first so that each is aligned.
// Marks follow the other columns: numbers as doubles, and then each column of text as a JSON array.

export interface BlockLayout {
  kind: TraceKind;
  start: number;
  rows: number;
  marks?: MarkLayout[];
}

/** Where a mark's column lies in the buffer, in bytes. */
interface MarkLayout {
  name: string;
  isText: boolean;
  offset: number;
  length: number;
}

type Column = Float64Array | Uint32Array | Uint8Array;
interface ColumnType {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): Column;
  BYTES_PER_ELEMENT: number;
}

const COLUMNS: Record<TraceKind, Record<string, ColumnType>> = {
  runs: { duration: Float64Array, state: Uint8Array },
  packets: { time: Float64Array, size: Uint32Array, source: Uint32Array },
  series: { value: Float64Array },
  flows: { time: Float64Array, size: Float64Array, source: Uint32Array, destination: Uint32Array },
};

function writeMarks(marks: Record<string, MarkColumn>, out: ByteSink): MarkLayout[] {
  const layouts = Object.keys(marks).map((name) => ({
    name,
    isText: Array.isArray(marks[name]),
    offset: 0,
    length: 0,
  }));
  for (const layout of [...layouts].sort((a, b) => Number(a.isText) - Number(b.isText))) {
    const column = marks[layout.name];
    layout.offset = out.length;
    out.append(Array.isArray(column) ? Buffer.from(JSON.stringify(column)) : column);
    layout.length = out.length - layout.offset;
  }
  return layouts;
}

function readMark(layout: MarkLayout, buffer: ArrayBufferLike, rows: number, as: 'views' | 'copies'): MarkColumn {
  const { isText, offset, length } = layout;
  if (isText) return (JSON.parse(Buffer.from(buffer, offset, length).toString()) as string[]).slice(0, rows);
  const view = new Float64Array(buffer, offset, rows);
  return as === 'views' ? view : new Float64Array(copyOf(view).buffer);
}

/** `out` must be empty. */
export function writeColumns(block: Block | FlowsSlice, out: ByteSink): BlockLayout {
  const slice = toSlice(block) as unknown as Record<string, Column>;
  for (const name of Object.keys(COLUMNS[block.kind])) out.append(slice[name]);
  const marks = 'marks' in block && block.marks && { marks: writeMarks(block.marks, out) };
  return { kind: block.kind, start: block.start, rows: rowsOf(block), ...marks };
}

/** The first `rows` rows, as views of `buffer` or as copies that the caller may keep. */
export function readColumns(
  layout: BlockLayout,
  buffer: ArrayBufferLike,
  rows: number,
  as: 'views' | 'copies',
): Slice | FlowsSlice {
  const slice: Record<string, unknown> = { kind: layout.kind, start: layout.start };
  let offset = 0;
  for (const [name, Type] of Object.entries(COLUMNS[layout.kind])) {
    const view = new Type(buffer, offset, rows);
    slice[name] = as === 'views' ? view : new Type(copyOf(view).buffer);
    offset += layout.rows * Type.BYTES_PER_ELEMENT;
  }
  if (layout.marks) {
    slice.marks = Object.fromEntries(layout.marks.map((mark) => [mark.name, readMark(mark, buffer, rows, as)]));
  }
  return slice as unknown as Slice;
}

// A group's lists for a round: where each begins and the last ends, as doubles, and then the lists themselves.
// With the offsets in the buffer, no message grows with the square of the worker count.

/** `append` adds `count` lists to `out`. */
export function writeLists(out: ByteSink, count: number, append: () => Generated): Generated {
  const first = out.doubles(count + 1).byteLength;
  const generated = append();
  new Float64Array(out.buffer, out.offset, count + 1).set([first, ...generated.ends]);
  return generated;
}

export function readList(lists: Uint8Array, index: number): Uint8Array {
  const offsets = new Float64Array(lists.buffer, lists.byteOffset + 8 * index, 2);
  return lists.subarray(offsets[0], offsets[1]);
}
