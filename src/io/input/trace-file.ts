import { invalidInput } from '../../base/errors.js';
import { parseOptions } from '../../base/options/parse.js';
import type { TraceInfo } from '../../trace/info.js';
import { joinSlices } from '../../trace/join-slices.js';
import { type Slice, type SliceOf, toSlice, type TraceKind, type WholeTrace } from '../../trace/slice.js';
import { pathOfInput } from '../path.js';
import type { Input } from './open.js';
import { type InputOptions, inputSchema, type InputSettings } from '../../formats/read-options.js';
import { asksForSeries } from './series.js';
import { inputOfTrace, openTraffic, type Traffic } from './traffic.js';
import { viewOf } from './view.js';

/** A trace in a file or a stream. A file can be used any number of times, and a stream once. */
export interface TraceFile<Kind extends TraceKind = TraceKind> extends AsyncIterable<SliceOf<Kind>> {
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
    return { view: await viewOf(input, source, settings), inMemory: asksForSeries(input) };
  } catch (error) {
    await input.close();
    throw error;
  }
}

export async function openTraceFile(
  given: Traffic | PromiseLike<Traffic>,
  options: InputOptions = {},
): Promise<TraceFile> {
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
      return [...new Set(latest.reading.warnings)];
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
