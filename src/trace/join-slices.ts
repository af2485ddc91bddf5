import { invalidOption } from '../errors.js';
import { figure } from '../text.js';
import { rowsOf, type Slice, type TraceKind, type WholeTrace } from './slice.js';

/** Joining needs the trace twice over in memory: 8 GiB for a series of this many values. */
const MAX_ROWS_IN_MEMORY = 2 ** 29;

export function checkFitsInMemory(rows: number): void {
  if (rows <= MAX_ROWS_IN_MEMORY) return;
  throw invalidOption(
    `an array holds up to ${figure(MAX_ROWS_IN_MEMORY)} rows, and this trace has more: iterate over it, or write it to a file`,
  );
}

export async function joinSlices(kind: TraceKind, start: number, slices: AsyncIterable<Slice>): Promise<WholeTrace> {
  const parts: Slice[] = [];
  let rows = 0;
  for await (const slice of slices) {
    checkFitsInMemory((rows += rowsOf(slice)));
    parts.push(slice);
  }
  function join<Column extends Float64Array | Uint32Array | Uint8Array>(name: string, whole: Column): Column {
    let offset = 0;
    for (const part of parts) {
      whole.set((part as unknown as Record<string, Column>)[name], offset);
      offset += rowsOf(part);
    }
    return whole;
  }
  const doubles = (name: string): Float64Array => join(name, new Float64Array(rows));
  const words = (name: string): Uint32Array => join(name, new Uint32Array(rows));
  if (kind === 'series') return doubles('value');
  if (kind === 'runs')
    return { kind, start, state: join('state', new Uint8Array(rows)), duration: doubles('duration') };
  return { kind, start, time: doubles('time'), size: words('size'), source: words('source') };
}
