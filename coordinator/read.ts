// The library's calls that read. Their code is loaded when they are first used.
import { EventEmitter } from 'node:events';
import type { TraceKind } from '../src/trace/slice.js';
import type { ConvertOptions, ConvertSummary } from './convert.js';
import type { InputOptions } from './input/options.js';
import type { Source } from './input/source.js';
import type { TraceFile } from './input/trace-file.js';

/** Await it for the kind and the info, or go straight to its slices or its array. */
export type OpeningTrace<Kind extends TraceKind = TraceKind> = Promise<TraceFile<Kind>> &
  Pick<TraceFile<Kind>, 'toArray' | typeof Symbol.asyncIterator>;

/**
 * Opens a trace: a text table, npy, selfsim's msgpack, pcap or pcapng, plain or gzipped.
 *
 * @example
 * analyze(await readTrace('capture.pcap', { bin: '10ms' }).toArray());
 */
export function readTrace(
  source: Source,
  options: InputOptions & ({ bin: number | string } | { input: 'series' }),
): OpeningTrace<'series'>;
export function readTrace(
  source: Source,
  options: InputOptions & { input: 'times' | 'gaps'; column?: undefined },
): OpeningTrace<'packets'>;
export function readTrace<Kind extends TraceKind = TraceKind>(
  source: Source,
  options?: InputOptions,
): OpeningTrace<Kind>;
export function readTrace(source: Source, options?: InputOptions): Promise<unknown> {
  holdErrors(source);
  const opened = import('./input/trace-file.js').then(({ openTraceFile }) => openTraceFile(source, options));
  return Object.assign(opened, {
    toArray: async () => (await opened).toArray(),
    async *[Symbol.asyncIterator]() {
      yield* await opened;
    },
  });
}

/**
 * Writes any readable trace in any format that it can become. The format follows the extension, `-` is standard
 * output, and a file appears whole or not at all.
 *
 * @example
 * await convert('capture.pcapng', 'counts.npy', { bin: '10ms' });
 */
export async function convert(source: Source, path: string | URL, options?: ConvertOptions): Promise<ConvertSummary> {
  holdErrors(source);
  return (await import('./convert.js')).convert(source, path, options);
}

/** A stream that fails while the code loads would end the process. Reading it throws the same error later. */
export function holdErrors(source: unknown): void {
  if (source instanceof EventEmitter) source.on('error', () => undefined);
}
