import { invalidInput } from '../../src/base/errors.js';
import { sentence } from '../../src/base/notes.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { type InputOptions, inputSchema, type InputSettings } from '../../src/formats/read-options.js';
import type { Input } from '../../src/io/input/input.js';
import { inputOfTrace, type Traffic } from '../../src/io/input/memory.js';
import { openTraffic } from '../../src/io/input/open.js';
import { asksForSeries, viewOf } from '../../src/io/input/series.js';
import { pathOfInput } from '../../src/io/path.js';
import { deferErrors } from '../../src/io/source.js';
import type { TraceInfo } from '../../src/trace/info.js';
import { joinSlices } from '../../src/trace/join-slices.js';
import { type Slice, type SliceOf, toSlice, type WholeTrace } from '../../src/trace/slice.js';

/** A trace in a file or a stream. A file can be used any number of times, and a stream once. */
export interface TraceFile<Kind extends Slice['kind'] = Slice['kind']> extends AsyncIterable<SliceOf<Kind>> {
  readonly kind: Kind;
  /** The file or the folder that it is read from, if it was opened by its path. */
  readonly path?: string;
  /** Where it begins and ends, and its units, as far as the file says. */
  readonly info: TraceInfo;
  /** What was left out or mended. Complete once the trace has been read to its end. */
  readonly warnings: readonly string[];
  /** One line that says how it was read. It too is complete at the end. */
  readonly read: string;
  toArray(): Promise<WholeTrace<Kind>>;
  /** Lets go of a stream that will not be read. Reading to the end or leaving the loop does so too. */
  close(): Promise<void>;
}

async function openView(source: Traffic, settings: InputSettings): Promise<{ view: Input; inMemory: boolean }> {
  const input = await openTraffic(source, settings);
  try {
    return { view: await viewOf(input), inMemory: asksForSeries(input) };
  } catch (error) {
    await input.close();
    throw error;
  }
}

async function openTraceFile(given: Traffic | PromiseLike<Traffic>, options: InputOptions = {}): Promise<TraceFile> {
  const source = await given;
  const settings = parseOptions(inputSchema, options);
  const { view: first, inMemory } = await openView(source, settings);
  const { info, repeatable } = first;
  let latest = first;
  // A file is opened anew for each use, so a caller who wants only `info` holds no descriptor.
  if (repeatable || inMemory) await first.close();
  let unread = repeatable && !inMemory ? undefined : first;

  async function* slices(): AsyncGenerator<Slice> {
    const held = unread;
    unread = undefined;
    if (!held && !repeatable) throw invalidInput(`${first.reading.name} is a stream, and has been read already`);
    const view = held ?? (await openView(source, settings)).view;
    latest = view;
    try {
      for await (const block of view.blocks) yield toSlice(block);
    } finally {
      await view.close();
    }
  }

  const trace: TraceFile = {
    kind: info.kind,
    path: pathOfInput(source),
    info,
    get warnings() {
      return [...new Set(latest.reading.notes.map(sentence))];
    },
    get read() {
      return latest.reading.description;
    },
    [Symbol.asyncIterator]: slices,
    toArray: () => joinSlices(info.kind, info.start, slices()),
    async close() {
      unread = undefined;
      await first.close();
    },
  };
  inputOfTrace.set(trace, () => latest);
  return trace;
}

/** Await it for the kind and the info, or go straight to its slices or its array. */
export type OpeningTrace<Kind extends Slice['kind'] = Slice['kind']> = Promise<TraceFile<Kind>> &
  Pick<TraceFile<Kind>, 'toArray' | typeof Symbol.asyncIterator>;

/**
 * Opens a file or a stream in any format that selfsim reads, plain or gzipped. It also takes a trace or arrays, to
 * bin or cut them.
 *
 * @example
 * analyze(await readTrace('capture.pcap', { bin: '10ms' }).toArray());
 */
export function readTrace(
  source: Traffic | PromiseLike<Traffic>,
  options: InputOptions & ({ bin: number | string } | { input: 'series' | 'counter' | 'rates' }),
): OpeningTrace<'series'>;
export function readTrace(
  source: Traffic | PromiseLike<Traffic>,
  options: InputOptions & { input: 'times' | 'gaps'; column?: undefined },
): OpeningTrace<'packets'>;
export function readTrace<Kind extends Slice['kind'] = Slice['kind']>(
  source: Traffic | PromiseLike<Traffic>,
  options?: InputOptions,
): OpeningTrace<Kind>;
export function readTrace(source: Traffic | PromiseLike<Traffic>, options?: InputOptions): Promise<unknown> {
  deferErrors(source);
  const opened = openTraceFile(source, options);
  return Object.assign(opened, {
    toArray: async () => (await opened).toArray(),
    async *[Symbol.asyncIterator]() {
      yield* await opened;
    },
  });
}
