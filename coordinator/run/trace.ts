import type { Readable } from 'node:stream';
import { chooseEncoding, type Encoding, type FormatName, type OutputOptions } from '../../src/formats/choose.js';
import { openOutput } from '../../src/io/output/file.js';
import type { Output } from '../../src/io/output/output.js';
import { readableFrom } from '../../src/io/output/readable.js';
import { refuseSameFile } from '../../src/io/overwrite.js';
import { pathOf } from '../../src/io/path.js';
import { filesNamedBy } from '../../src/models/named-file.js';
import type { TraceInfo } from '../../src/trace/info.js';
import { checkFitsInMemory, joinSlices } from '../../src/trace/join-slices.js';
import type { GeneratedKind, SliceOf, TraceKind, WholeTrace } from '../../src/trace/slice.js';
import { readColumns } from '../../workers/block-layout.js';
import type { TraceOptions } from './options.js';
import { type OutputSpec, outputSpecOf } from './output-spec.js';
import { type Request, Run } from './run.js';
import type { FolderOptions } from './split/options.js';
import type { FolderSummary } from './split/summary.js';
import type { Summary } from './summary.js';
import { endless } from './timeline.js';
import { writeRun } from './write.js';

/** A trace that is yet to be generated. Each use generates it anew, and returns the same trace. */
export interface Trace<Kind extends GeneratedKind = TraceKind> extends AsyncIterable<SliceOf<Kind>> {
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

export class GeneratedTrace<Kind extends GeneratedKind = TraceKind> implements Trace<Kind> {
  readonly kind: Kind;
  readonly seed: string;
  readonly info: TraceInfo<Kind>;
  summary: Summary | undefined;
  readonly #request: Request;

  constructor(request: Request) {
    this.#request = request;
    this.seed = request.seed;
    this.info = this.#outputSpec().info as TraceInfo<Kind>;
    this.kind = this.info.kind;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<SliceOf<Kind>> {
    const run = await Run.plan(this.#request, this.#outputSpec(), this.#request.options.signal);
    for await (const { data, layout, rows } of run.deliveries('columns')) {
      if (data && layout) yield readColumns(layout, data.buffer, rows, 'copies') as SliceOf<Kind>;
    }
    this.summary = run.summary();
  }

  async toArray(): Promise<WholeTrace<Kind>> {
    const { kind, start, end } = this.info;
    if (end === undefined) throw this.#endless('an array');
    if (kind === 'series') checkFitsInMemory(end - start);
    return joinSlices(kind, start, this);
  }

  async toFile(target: string | URL, options: OutputOptions = {}): Promise<Summary> {
    const path = pathOf(target);
    const { signal } = this.#request.options;
    const encoding = chooseEncoding(path, options);
    refuseSameFile(filesNamedBy(this.#request.resolved.options), { 'the output': path });
    const outputSpec = this.#outputSpec(encoding);
    const output = await openOutput(path, signal);
    // It would fill the disk.
    if (output.isStored && outputSpec.info.end === undefined) {
      await output.discard();
      throw this.#endless('a file');
    }
    return this.#write(output, outputSpec, encoding, signal);
  }

  async toFolder(path: string | URL, options: FolderOptions): Promise<FolderSummary> {
    refuseSameFile(filesNamedBy(this.#request.resolved.options), { 'the output': pathOf(path) });
    return (await import('./split/write-folder.js')).writeFolder(this.#request, pathOf(path), options);
  }

  toStream(format: FormatName = 'csv', options: Omit<OutputOptions, 'format'> = {}): Readable {
    const encoding = chooseEncoding('-', { ...options, format });
    const outputSpec = this.#outputSpec(encoding);
    return readableFrom(
      (output, stop) => this.#write(output, outputSpec, encoding, stop),
      this.#request.options.signal,
    );
  }

  /** If this trace's packets are those of a series, and fall evenly in each interval, that interval. */
  get evenInterval(): number | undefined {
    const { arrivals } = this.#outputSpec().conversion;
    return arrivals && !arrivals.twin && arrivals.dispersion.length === 0 ? arrivals.interval : undefined;
  }

  /** A model's own series or flows as packets, which the workers then make in the model's way. Any other trace stays as it is. */
  asPackets(given: Pick<TraceOptions, 'interval' | 'sizes'>): GeneratedTrace {
    const { options } = this.#request;
    if ((this.kind !== 'series' && this.kind !== 'flows') || options.bin)
      return this as GeneratedTrace<GeneratedKind> as GeneratedTrace;
    const { interval = options.interval, sizes = options.sizes } = given;
    return new GeneratedTrace({ ...this.#request, options: { ...options, interval, sizes, kind: 'packets' } });
  }

  async #write(output: Output, outputSpec: OutputSpec, encoding: Encoding, signal?: AbortSignal): Promise<Summary> {
    const run = await Run.plan(this.#request, outputSpec, signal).catch(async (error) => {
      await output.discard();
      throw error;
    });
    return (this.summary = await writeRun(run, output, encoding));
  }

  #outputSpec(encoding?: Encoding): OutputSpec {
    const { resolved, timeline, options } = this.#request;
    return outputSpecOf(resolved.shape, timeline, options, encoding);
  }

  #endless(container: string): Error {
    return endless(this.#request.timeline.unit, container);
  }
}
