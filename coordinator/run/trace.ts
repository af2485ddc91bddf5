import type { Readable } from 'node:stream';
import { type Note, type Noted, published } from '../../src/base/notes.js';
import { chooseEncoding, type Encoding, type FormatName, type OutputOptions } from '../../src/formats/choose.js';
import { openOutput } from '../../src/io/output/file.js';
import type { Output } from '../../src/io/output/output.js';
import { readableFrom } from '../../src/io/output/readable.js';
import { refuseSameFile } from '../../src/io/overwrite.js';
import { pathOf } from '../../src/io/path.js';
import { filesNamedBy } from '../../src/models/digests.js';
import type { TraceInfo } from '../../src/trace/info.js';
import { checkFitsInMemory, joinSlices } from '../../src/trace/join-slices.js';
import type { SliceOf, TraceKind, WholeTrace } from '../../src/trace/slice.js';
import { outputSpecOf } from './output-spec.js';
import { parseRequest, type Request } from './request.js';
import { discarding, Run } from './run.js';
import type { FolderSummary, Summary } from './summary.js';
import { endless } from './timeline.js';
import type { TraceOptions, FolderOptions } from './trace-options.js';

/** A trace that is yet to be generated. Each use generates it anew, and returns the same trace. */
export interface Trace<Kind extends TraceKind = TraceKind> extends AsyncIterable<SliceOf<Kind>> {
  readonly kind: Kind;
  readonly seed: string;
  /** Where it begins and ends, and its units. */
  readonly info: TraceInfo<Kind>;
  /** Of the last use that ran to the end. */
  readonly summary: Summary | undefined;
  toArray(): Promise<WholeTrace<Kind>>;
  /** The file appears whole or not at all. The format follows the extension, and `-` is standard output. */
  toFile(path: string | URL, options?: OutputOptions): Promise<Summary>;
  /**
   * Writes numbered files of the length `split`, and a manifest. In a folder that holds some of this trace, it makes only
   * what is missing or damaged. If the call gave no seed, the folder's own is taken, which the summary reports.
   */
  toFolder(path: string | URL, options: FolderOptions): Promise<FolderSummary>;
  toStream(format?: FormatName, options?: Omit<OutputOptions, 'format'>): Readable;
}

/** The path to write to, which must not be that of a file that the model reads. */
export function outputPath({ resolved }: Request, target: string | URL): string {
  const path = pathOf(target);
  refuseSameFile(filesNamedBy(resolved.options), { 'the output': path });
  return path;
}

/** The bytes that `write` gives its output. Its request is also aborted when the stream is destroyed. */
export function streamFrom(request: Request, write: (request: Request, output: Output) => Promise<unknown>): Readable {
  const { options } = request;
  return readableFrom(
    (output, signal) => write({ ...request, options: { ...options, signal } }, output),
    options.signal,
  );
}

export class GeneratedTrace<Kind extends TraceKind = TraceKind> implements Trace<Kind> {
  readonly kind: Kind;
  readonly seed: string;
  readonly info: TraceInfo<Kind>;
  summary: Summary | undefined;
  /** The summary's warnings, as data. */
  notes: Note[] = [];
  readonly #request: Request;

  constructor(request: Request) {
    this.#request = request;
    this.seed = request.seed;
    this.info = outputSpecOf(request).info as TraceInfo<Kind>;
    this.kind = this.info.kind;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<SliceOf<Kind>> {
    const run = await Run.plan(this.#request);
    yield* run.slices<SliceOf<Kind>>('copies');
    this.#keep(run.summary());
  }

  async toArray(): Promise<WholeTrace<Kind>> {
    const { kind, start, end } = this.info;
    if (end === undefined) throw endless(this.#request.timeline.unit, 'an array');
    if (kind === 'series') checkFitsInMemory(end - start);
    return joinSlices(kind, start, this);
  }

  async toFile(target: string | URL, options: OutputOptions = {}): Promise<Summary> {
    const request = this.#request;
    const path = outputPath(request, target);
    const encoding = chooseEncoding(path, options);
    const { info } = outputSpecOf(request, encoding);
    const output = await openOutput(path, request.options.signal);
    // It would fill the disk.
    if (output.isStored && info.end === undefined) {
      await output.discard();
      throw endless(request.timeline.unit, 'a file');
    }
    return this.#write(request, output, encoding);
  }

  async toFolder(target: string | URL, options: FolderOptions): Promise<FolderSummary> {
    const path = outputPath(this.#request, target);
    return published(await (await import('./split/write-folder.js')).writeFolder(this.#request, path, options));
  }

  toStream(format: FormatName = 'csv', options: Omit<OutputOptions, 'format'> = {}): Readable {
    const encoding = chooseEncoding('-', { ...options, format });
    // A format that cannot hold the trace is refused at once, and not when the stream is read.
    outputSpecOf(this.#request, encoding);
    return streamFrom(this.#request, (request, output) => this.#write(request, output, encoding));
  }

  /** If this trace's packets are those of a series, and fall evenly in each interval, that interval. */
  get evenInterval(): number | undefined {
    const { arrivals } = outputSpecOf(this.#request).conversion;
    return arrivals && !arrivals.twin && arrivals.dispersion.length === 0 ? arrivals.interval : undefined;
  }

  /** A model's own series or flows as packets, which the workers then make in the model's way. Any other trace stays as it is. */
  asPackets(given: Pick<TraceOptions, 'interval' | 'sizes'>): GeneratedTrace {
    const { options } = this.#request;
    if ((this.kind !== 'series' && this.kind !== 'flows') || options.bin) return this as GeneratedTrace;
    const { interval = options.interval, sizes = options.sizes } = given;
    return new GeneratedTrace({ ...this.#request, options: { ...options, interval, sizes, kind: 'packets' } });
  }

  async #write(request: Request, output: Output, encoding: Encoding): Promise<Summary> {
    const run = await discarding(output, Run.plan(request, encoding));
    return this.#keep(await run.write(output));
  }

  #keep(summary: Noted<Summary>): Summary {
    this.notes = summary.notes;
    return (this.summary = published(summary));
  }
}

/** With `inline`, the trace is generated on the calling thread. */
export function createTrace(model: unknown, given: unknown, inline: boolean): GeneratedTrace {
  return new GeneratedTrace(parseRequest(model, given, inline));
}
