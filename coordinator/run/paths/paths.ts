import type { Readable } from 'node:stream';
import { bytesOf } from '../../../src/base/bytes.js';
import { invalidOption } from '../../../src/base/errors.js';
import { chooseEncoding, type OutputOptions } from '../../../src/formats/choose.js';
import { npyMatrixHeader } from '../../../src/formats/npy/writer.js';
import { openOutput } from '../../../src/io/output/file.js';
import { completing, type Output } from '../../../src/io/output/output.js';
import { readableFrom } from '../../../src/io/output/readable.js';
import { refuseSameFile } from '../../../src/io/overwrite.js';
import { pathOf } from '../../../src/io/path.js';
import { filesNamedBy } from '../../../src/models/named-file.js';
import { parseOptions } from '../../../src/base/options/parse.js';
import { checkFitsInMemory } from '../../../src/trace/join-slices.js';
import type { Request } from '../run.js';
import { GeneratedTrace } from '../trace.js';
import { pathsSchema } from './options.js';
import type { Matrix, PathsRun } from './run.js';
import type { PathsSummary } from './summary.js';

/** The view of a path takes about as much memory as this many values, and it lies on the smaller JavaScript heap. */
const VIEW_DOUBLES = 32;

type PathsOutputOptions = Pick<OutputOptions, 'format' | 'gzip'>;

/** Independent paths of one series, yet to be generated. Each use generates them anew, with the same values. */
export interface Paths extends AsyncIterable<Float64Array> {
  readonly seed: string;
  readonly paths: number;
  /** The length of each path. */
  readonly samples: number;
  /** Of the last use that ran to the end. */
  readonly summary: PathsSummary | undefined;
  /** One array a path. They are consecutive views of one buffer, which holds the matrix in row order. */
  toArray(): Promise<Float64Array[]>;
  /** Writes an npy matrix with a row for each path. The file appears whole or not at all; `-` is standard output. */
  toFile(path: string | URL, options?: PathsOutputOptions): Promise<PathsSummary>;
  toStream(format?: 'npy', options?: Omit<PathsOutputOptions, 'format'>): Readable;
}

/** Returns whether to compress. A name without an extension means npy here, not csv. */
function checkOutput(path: string, options: PathsOutputOptions): boolean {
  const { format, gzip } = chooseEncoding(path, options);
  const isDefault = format === 'csv' && options.format === undefined && !/\.csv(\.gz)?$/i.test(path);
  if (format === 'npy' || isDefault) return gzip;
  throw invalidOption(
    `\`paths\` are written as an npy matrix, not as ${format}: name a .npy file, or give \`format\` npy`,
  );
}

export class GeneratedPaths implements Paths {
  readonly seed: string;
  readonly paths: number;
  readonly samples: number;
  summary: PathsSummary | undefined;
  readonly #request: Request;

  constructor(request: Request, paths: unknown) {
    this.paths = parseOptions(pathsSchema, { paths }).paths as number;
    const { kind, start, end } = new GeneratedTrace(request).info;
    if (kind !== 'series') {
      const remedy =
        request.resolved.shape.kind === 'series' ? 'leave out `interval` and `kind`' : 'count them with `bin`';
      throw invalidOption(`\`paths\` needs a series, and this is a trace of ${kind}: ${remedy}`);
    }
    if (request.timeline.window.from > 0) throw invalidOption('`paths` all begin at 0, so leave out `start`');
    if (end === undefined) throw invalidOption('`paths` must have an end: give the length of each');
    if (!(end > start)) throw invalidOption('`paths` would be empty: each is shorter than one `bin`');
    this.#request = request;
    this.seed = request.seed;
    this.samples = end - start;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Float64Array> {
    checkFitsInMemory(this.samples);
    let [path, filled] = [new Float64Array(this.samples), 0];
    for await (const values of this.#values(await this.#plan())) {
      for (let at = 0; at < values.length; at += this.samples) {
        const part = values.subarray(at, at + this.samples);
        path.set(part, filled);
        if ((filled += part.length) < this.samples) continue;
        yield path;
        [path, filled] = [new Float64Array(this.samples), 0];
      }
    }
  }

  async toArray(): Promise<Float64Array[]> {
    const { paths, samples } = this;
    checkFitsInMemory(paths * (samples + VIEW_DOUBLES));
    const matrix = new Float64Array(paths * samples);
    let filled = 0;
    for await (const values of this.#values(await this.#plan())) {
      matrix.set(values, filled);
      filled += values.length;
    }
    return Array.from({ length: paths }, (_, path) => matrix.subarray(path * samples, (path + 1) * samples));
  }

  async toFile(target: string | URL, options: PathsOutputOptions = {}): Promise<PathsSummary> {
    const path = pathOf(target);
    const gzip = checkOutput(path, options);
    const { signal } = this.#request.options;
    refuseSameFile(filesNamedBy(this.#request.resolved.options), { 'the output': path });
    return this.#write(await openOutput(path, signal), gzip, signal);
  }

  toStream(format: 'npy' = 'npy', options: Omit<PathsOutputOptions, 'format'> = {}): Readable {
    const gzip = checkOutput('-', { ...options, format });
    return readableFrom((output, stop) => this.#write(output, gzip, stop), this.#request.options.signal);
  }

  async #plan(signal = this.#request.options.signal): Promise<PathsRun> {
    const matrix: Matrix = { paths: this.paths, samples: this.samples };
    return (await import('./run.js')).PathsRun.plan(this.#request, matrix, signal);
  }

  async *#values(run: PathsRun): AsyncGenerator<Float64Array> {
    yield* run.values();
    this.summary = run.summary();
  }

  async #write(output: Output, gzip: boolean, signal?: AbortSignal): Promise<PathsSummary> {
    const target = gzip ? (await import('../../../src/io/output/gzip.js')).gzipped(output, false) : output;
    return completing(target, async () => {
      const run = await this.#plan(signal);
      await target.write(npyMatrixHeader(this.paths, this.samples));
      for await (const values of this.#values(run)) await target.write(bytesOf(values));
      return this.summary as PathsSummary;
    });
  }
}
