import type { Readable } from 'node:stream';
import { bytesOf } from '../../../src/base/bytes.js';
import { invalidOption } from '../../../src/base/errors.js';
import { published } from '../../../src/base/notes.js';
import { parseOptions } from '../../../src/base/options/parse.js';
import { chooseEncoding, type OutputOptions } from '../../../src/formats/choose.js';
import { npyMatrixHeader } from '../../../src/formats/npy/writer.js';
import { openOutput } from '../../../src/io/output/file.js';
import { completing, type Output } from '../../../src/io/output/output.js';
import { checkFitsInMemory } from '../../../src/trace/join-slices.js';
import { outputSpecOf } from '../output-spec.js';
import { type Request, parseRequest } from '../request.js';
import type { PathsSummary } from '../summary.js';
import { pathsSchema } from '../trace-options.js';
import { GeneratedTrace, outputPath, streamFrom, type Trace } from '../trace.js';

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

class GeneratedPaths implements Paths {
  readonly seed: string;
  readonly paths: number;
  readonly samples: number;
  summary: PathsSummary | undefined;
  readonly #request: Request;

  constructor(request: Request, paths: unknown) {
    this.paths = parseOptions(pathsSchema, { paths }).paths as number;
    const { kind, start, end } = outputSpecOf(request).info;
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
    for await (const values of this.#values(this.#request)) {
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
    for await (const values of this.#values(this.#request)) {
      matrix.set(values, filled);
      filled += values.length;
    }
    return Array.from({ length: paths }, (_, path) => matrix.subarray(path * samples, (path + 1) * samples));
  }

  async toFile(target: string | URL, options: PathsOutputOptions = {}): Promise<PathsSummary> {
    const path = outputPath(this.#request, target);
    const gzip = checkOutput(path, options);
    return this.#write(this.#request, await openOutput(path, this.#request.options.signal), gzip);
  }

  toStream(format: 'npy' = 'npy', options: Omit<PathsOutputOptions, 'format'> = {}): Readable {
    const gzip = checkOutput('-', { ...options, format });
    return streamFrom(this.#request, (request, output) => this.#write(request, output, gzip));
  }

  /** `onPlanned` is awaited once the model is known to be valid, before the first values. */
  async *#values(request: Request, onPlanned?: () => Promise<void>): AsyncGenerator<Float64Array> {
    const run = await (await import('./run.js')).PathsRun.plan(request, { paths: this.paths, samples: this.samples });
    await onPlanned?.();
    yield* run.values();
    this.summary = published(run.summary());
  }

  async #write(request: Request, output: Output, gzip: boolean): Promise<PathsSummary> {
    const target = gzip ? (await import('../../../src/io/output/gzip.js')).gzipped(output, false) : output;
    const writeHeader = async (): Promise<void> => target.write(npyMatrixHeader(this.paths, this.samples));
    return completing(target, async () => {
      for await (const values of this.#values(request, writeHeader)) await target.write(bytesOf(values));
      return this.summary as PathsSummary;
    });
  }
}

export function createTraceOrPaths(model: unknown, given: object): Trace | Paths {
  const { paths, ...options } = given as { paths?: unknown };
  const request = parseRequest(model, Object.hasOwn(given, 'paths') ? options : given, false);
  return paths === undefined ? new GeneratedTrace(request) : new GeneratedPaths(request, paths);
}
