// Traffic that is no file: arrays, or a trace that `generate` or `readTrace` returned.
import { isFloat64Array, isUint32Array, isUint8Array } from 'node:util/types';
import { checkedValues } from '../../analysis/input.js';
import { aborted, invalidInput, invalidOption } from '../../base/errors.js';
import { about, type Note } from '../../base/notes.js';
import { quote } from '../../base/text.js';
import type { InputSettings } from '../../formats/read-options.js';
import { type Contents, Reading, type SeriesContents } from '../../formats/reader.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import { cutPackets } from '../../trace/packet-rows.js';
import {
  type SliceOf,
  type TraceKind,
  type Block,
  type CompactRuns,
  type MarkColumn,
  type PacketsSlice,
  rowsOf,
  type Slice,
  toBlock,
} from '../../trace/slice.js';
import type { Source } from '../source.js';
import type { Opening } from './file.js';
import type { Input } from './input.js';

/** Packets in memory: their times in seconds, and their sizes in bytes if those are known. */
interface PacketColumns {
  time: ArrayLike<number>;
  size?: ArrayLike<number>;
  source?: ArrayLike<number>;
  marks?: Record<string, ArrayLike<number> | readonly string[]>;
}

/** Idle (0) and busy (1) runs in memory, with their lengths in slots. */
interface RunColumns {
  state: ArrayLike<number>;
  duration: ArrayLike<number>;
  start?: number;
}

/** What `generate` or `readTrace` returns. */
interface AnyTrace<Kind extends TraceKind = Slice['kind']> extends AsyncIterable<SliceOf<Kind>> {
  readonly info: TraceInfo<Kind>;
  readonly seed?: string;
  /** @internal */
  readonly notes?: readonly Note[];
}

/** A list of numbers is a series, unless `input` says otherwise. A Uint8Array is the bytes of a file. */
export type Traffic = Source | AnyTrace<TraceKind> | PacketColumns | RunColumns | ArrayLike<number>;

/** For each trace that `readTrace` returned, its latest pass, which knows more of it than `info` says. */
export const inputOfTrace = new WeakMap<object, () => Input>();

const ROWS_PER_BLOCK = 2 ** 16;

async function* inBlocks<Rows>(rows: number, block: (from: number, to: number) => Rows): AsyncGenerator<Rows> {
  for (let from = 0; from < rows; from += ROWS_PER_BLOCK) yield block(from, Math.min(rows, from + ROWS_PER_BLOCK));
}

export function seriesInMemory(values: Float64Array): SeriesContents {
  return {
    kind: 'series',
    info: { kind: 'series', start: 0, end: values.length },
    blocks: inBlocks(values.length, (start, to) => ({ kind: 'series', start, value: values.slice(start, to) })),
  };
}

function wholeNumbers(given: ArrayLike<number> | undefined, length: number, problem: string): Uint32Array {
  if (given === undefined) return new Uint32Array(length);
  const numbers = isUint32Array(given) ? given : checkedValues(given);
  const isWhole = isUint32Array(numbers) || numbers.every((each) => each === each >>> 0);
  if (numbers.length !== length || !isWhole) throw invalidInput(`${problem} for each "time"`);
  return isUint32Array(numbers) ? numbers : new Uint32Array(numbers);
}

function markColumn(name: string, given: ArrayLike<number> | readonly string[], length: number): MarkColumn {
  if (isFloat64Array(given) && given.length === length) return given;
  const cells = Array.from<unknown>(given ?? []);
  const type = typeof cells[0];
  if (
    cells.length === length &&
    (type === 'string' || type === 'number') &&
    cells.every((cell) => typeof cell === type)
  ) {
    return type === 'string' ? (cells as string[]) : Float64Array.from(cells as number[]);
  }
  throw invalidInput(`the mark ${quote(name)} must hold a number for each "time", or text for each`);
}

function packetsInMemory(given: PacketColumns): Contents {
  const time = checkedValues(given.time);
  const size = wholeNumbers(given.size, time.length, '"size" must hold a whole number of bytes');
  const source = wholeNumbers(given.source, time.length, '"source" must hold a whole number');
  const columns = Object.entries(given.marks ?? {}).map(
    ([name, cells]) => [name, markColumn(name, cells, time.length)] as const,
  );
  const marks = columns.map(([name, column]): MarkInfo => ({ name, type: Array.isArray(column) ? 'text' : 'number' }));
  const whole: PacketsSlice = { kind: 'packets', start: 0, time, size, source };
  if (marks.length > 0) whole.marks = Object.fromEntries(columns);
  return {
    kind: 'packets',
    info: { kind: 'packets', start: 0, ...(marks.length > 0 && { marks }), ...(!given.size && { sizeless: true }) },
    blocks: inBlocks(time.length, (from, to) => cutPackets(whole, from, to)),
  };
}

function runsInMemory({ start = 0, ...given }: RunColumns): Contents {
  const [state, duration] = [checkedValues(given.state), checkedValues(given.duration)];
  const alternates = state.every((each, run) => each === (state[0] + run) % 2 && (each === 0 || each === 1));
  if (!alternates) throw invalidInput('"state" must alternate between 0 and 1');
  if (duration.length !== state.length || !duration.every((slots) => Number.isSafeInteger(slots) && slots > 0)) {
    throw invalidInput('"duration" must hold a whole number of slots above 0 for each "state"');
  }
  let end = start;
  function block(from: number, to: number): CompactRuns {
    const runs = { kind: 'runs', start: end, firstState: state[from], duration: duration.slice(from, to) } as const;
    for (const slots of runs.duration) end += slots;
    return runs;
  }
  return { kind: 'runs', info: { kind: 'runs', start }, blocks: inBlocks(state.length, block) };
}

function traceInMemory(trace: AnyTrace, reading: Reading): Contents {
  if ('summary' in trace && trace.info.end === undefined) {
    throw invalidOption('the trace is endless: generate it with a length, such as `duration`');
  }
  const latest = inputOfTrace.get(trace);
  const earlier = latest?.();
  // An option of this call may settle what the earlier one left open.
  if (!reading.options.count) for (const doubt of earlier?.reading.doubts ?? []) reading.report(doubt);
  async function* blocks(): AsyncGenerator<Block> {
    for await (const slice of trace) if (rowsOf(slice) > 0) yield toBlock(slice);
    reading.notes.push(...(latest?.().reading.notes ?? about('', trace.notes ?? [])));
    if (latest) reading.describe(`from ${latest().reading.description}`);
  }
  const info = { ...trace.info, ...('seed' in trace && { seed: trace.seed }) };
  const known = earlier?.kind === 'series' && { unit: earlier.unit, column: earlier.column, scaled: earlier.scaled };
  return { kind: info.kind, info, blocks: blocks(), ...known } as Contents;
}

/** Flows are traffic as their packets, which only the generated trace itself can make. */
function asPacketsIfFlows(trace: AnyTrace<TraceKind>): AnyTrace {
  if (trace.info.kind !== 'flows') return trace as AnyTrace;
  return (trace as unknown as { asPackets(options: object): AnyTrace }).asPackets({});
}

function contentsInMemory(traffic: Traffic, reading: Reading): Contents | undefined {
  if (typeof traffic !== 'object' || traffic === null || isUint8Array(traffic)) return undefined;
  if ('info' in traffic && 'kind' in traffic) return traceInMemory(asPacketsIfFlows(traffic), reading);
  if ('paths' in traffic && 'samples' in traffic) {
    throw invalidOption('these are several paths: take one at a time, from toArray() or a for await loop');
  }
  if ('destination' in traffic) {
    throw invalidOption('these are flows, not packets: pass the trace itself, or generate it with `kind` packets');
  }
  if ('time' in traffic) return packetsInMemory(traffic);
  if ('state' in traffic && 'duration' in traffic) return runsInMemory(traffic);
  return Array.isArray(traffic) || ArrayBuffer.isView(traffic)
    ? seriesInMemory(checkedValues(traffic as ArrayLike<number>))
    : undefined;
}

/** Undefined for a path, bytes or a stream. */
export function openInMemory(traffic: Traffic, settings: InputSettings): Opening | undefined {
  const { signal } = settings;
  const reading = new Reading('the trace', settings);
  const contents = contentsInMemory(traffic, reading);
  if (!contents) return undefined;
  const iterator = contents.blocks[Symbol.asyncIterator]();
  async function* blocks(): AsyncGenerator<Block> {
    for (let next; !(next = await iterator.next()).done; yield next.value) if (signal?.aborted) throw aborted(signal);
  }
  return {
    reading,
    repeatable: inputOfTrace.get(traffic as object)?.().repeatable ?? true,
    read: async () => ({ ...contents, blocks: blocks() }) as Contents,
    // A generated trace holds workers until its iterator is ended.
    close: async () => void (await iterator.return?.()),
  };
}
