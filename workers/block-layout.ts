// A slice's columns in a shared buffer: one after another, the widest first so that each is aligned.
import { type ByteSink, copyOf } from '../src/bytes.js';
import { type Block, rowsOf, type Slice, toSlice, type TraceKind } from '../src/trace/slice.js';

export interface BlockLayout {
  kind: TraceKind;
  start: number;
  rows: number;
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
};

export function writeColumns(block: Block, out: ByteSink): BlockLayout {
  const slice = toSlice(block) as unknown as Record<string, Column>;
  for (const name of Object.keys(COLUMNS[block.kind])) out.append(slice[name]);
  return { kind: block.kind, start: block.start, rows: rowsOf(block) };
}

/** The first `rows` rows, as views of `buffer` or as copies that the caller may keep. */
export function readColumns(layout: BlockLayout, buffer: ArrayBufferLike, rows: number, as: 'views' | 'copies'): Slice {
  const slice: Record<string, unknown> = { kind: layout.kind, start: layout.start };
  let offset = 0;
  for (const [name, Type] of Object.entries(COLUMNS[layout.kind])) {
    const view = new Type(buffer, offset, rows);
    slice[name] = as === 'views' ? view : new Type(copyOf(view).buffer);
    offset += layout.rows * Type.BYTES_PER_ELEMENT;
  }
  return slice as unknown as Slice;
}
