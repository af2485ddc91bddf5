import type { TraceKind } from '../../src/trace/slice.js';
import type { InputOptions } from '../../src/formats/read-options.js';
import { deferErrors } from '../../src/io/source.js';
import { openTraceFile, type TraceFile } from '../../src/io/input/trace-file.js';
import type { Traffic } from './traffic.js';

/** Await it for the kind and the info, or go straight to its slices or its array. */
export type OpeningTrace<Kind extends TraceKind = TraceKind> = Promise<TraceFile<Kind>> &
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
export function readTrace<Kind extends TraceKind = TraceKind>(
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
