import { invalidOption } from '../base/errors.js';
import { figure } from '../base/text.js';
import { joinPackets } from './packet-rows.js';
import { type TraceKind, type FlowsSlice, type PacketsSlice, rowsOf, type SliceOf, type WholeTrace } from './slice.js';

/** Joining needs the trace twice over in memory: 8 GiB for a series of this many values. */
const MAX_ROWS_IN_MEMORY = 2 ** 29;

export function checkFitsInMemory(rows: number): void {
  if (rows <= MAX_ROWS_IN_MEMORY) return;
  throw invalidOption(
    `an array holds up to ${figure(MAX_ROWS_IN_MEMORY)} rows, and this trace has more: iterate over it, or write it to a file`,
  );
}

export function joinSlices<Kind extends TraceKind>(
  kind: Kind,
  start: number,
  slices: AsyncIterable<SliceOf<Kind>> | SliceOf<Kind>[],
): Promise<WholeTrace<Kind>>;
export async function joinSlices(
  kind: TraceKind,
  start: number,
  slices: AsyncIterable<SliceOf<TraceKind>> | SliceOf<TraceKind>[],
): Promise<WholeTrace> {
  const parts: SliceOf<TraceKind>[] = [];
  let rows = 0;
  for await (const slice of slices) {
    checkFitsInMemory((rows += rowsOf(slice)));
    parts.push(slice);
  }
  if (kind === 'packets') return joinPackets(parts as PacketsSlice[], start);
  function join<Column extends Float64Array | Uint32Array | Uint8Array>(name: string, whole: Column): Column {
    let offset = 0;
    for (const part of parts) {
      whole.set((part as unknown as Record<string, Column>)[name], offset);
      offset += rowsOf(part);
    }
    return whole;
  }
  const doubles = (name: string): Float64Array => join(name, new Float64Array(rows));
  if (kind === 'series') return doubles('value');
  const words = (name: string): Uint32Array => join(name, new Uint32Array(rows));
  if (kind === 'flows') {
    const marks = (parts as FlowsSlice[]).map((part) => part.marks ?? {});
    const joined = Object.keys(marks[0] ?? {}).map((name) => [
      name,
      Float64Array.from(marks.flatMap((each) => [...each[name]])),
    ]);
    return {
      ...(joined.length > 0 && { marks: Object.fromEntries(joined) }),
      kind,
      start,
      time: doubles('time'),
      source: words('source'),
      destination: words('destination'),
      size: doubles('size'),
    };
  }
  return { kind, start, state: join('state', new Uint8Array(rows)), duration: doubles('duration') };
}
