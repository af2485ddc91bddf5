// One pass over all the paths: plan them once, choose where they are made, and deliver their values in order.
import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { untilAborted } from '../../../src/base/abort.js';
import { aborted } from '../../../src/base/errors.js';
import { openLog } from '../../../src/base/log.js';
import type { Noted } from '../../../src/base/notes.js';
import { deriveKey, STREAM_VERSION } from '../../../src/base/random/key.js';
import { digestOfOption, optionsFromFiles } from '../../../src/models/digests.js';
import {
  createPathMaker,
  MAX_SHORT_SAMPLES,
  PATHS_AT_ONCE,
  planShortPaths,
  type ShortPaths,
} from '../../../src/models/fgn/short-paths.js';
import type { Plan } from '../../../src/models/model.js';
import type { ResolvedModel } from '../../../src/models/resolve.js';
import type { SeriesSlice } from '../../../src/trace/slice.js';
import { availableWorkers } from '../../pool/worker-count.js';
import { contextWithoutTrials, optionsToRepeat, recordedModel, type Request } from '../request.js';
import { type Summary, NoteTally, type PathsSummary } from '../summary.js';
import { openThreads } from '../threads.js';
import { planPath } from './batch.js';

/** A batch holds about this many values, or one path if that is longer. */
const BATCH_VALUES = 2 ** 18;
/** On the calling thread a batch costs no message, so it can be small enough to stay in the cache. */
const INLINE_BATCH_VALUES = 2 ** 15;
/** A path that is a trace of its own takes a millisecond or more, so such batches are short. */
const MAX_TRACES_IN_BATCH = 16;
/** Up to this many terms of FFTs, short paths are done before workers could have started. */
const MAX_INLINE_TERMS = 2 ** 24;
/** A longer path is not held in memory: it is delivered slice by slice, and all the workers share it. */
const MAX_HELD_SAMPLES = 2 ** 21;
/** Fewer traces than this are also made one after another. */
const MIN_TRACES_FOR_THREADS = 8;

interface Matrix {
  paths: number;
  samples: number;
}

/** A series model's plan without its calibration, which each path does for itself. */
async function planSeries({ resolved, timeline }: Request): Promise<Plan | undefined> {
  if (resolved.shape.kind !== 'series') return undefined;
  // Short paths of fgn do not use the stream, whose filters take as long to design as 5000 paths take to make.
  const skipsStream =
    resolved.type === 'fgn' && resolved.options.method === 'stream' && timeline.window.to <= MAX_SHORT_SAMPLES;
  const options = { ...resolved.options, calibrate: undefined, ...(skipsStream && { method: 'davies-harte' }) };
  const plan = await resolved.model.plan(options, contextWithoutTrials(timeline));
  return skipsStream ? { ...plan, options: { ...plan.options, method: 'stream' } } : plan;
}

/** The model's options with a file's values in place of its name, so that a file or a pipe is read only once. */
function withFilesRead(resolved: ResolvedModel, plan: Plan): ResolvedModel {
  const [options, digests] = [{ ...resolved.options }, { ...resolved.digests }];
  for (const name of optionsFromFiles(options)) {
    options[name] = plan.options[name];
    digests[name] ??= digestOfOption(options[name]);
  }
  return { ...resolved, options, digests };
}

export class PathsRun {
  private readonly notes = new NoteTally();
  private firstSummary?: Noted<Summary>;
  private summaries = 0;
  private threads = 1;

  private constructor(
    private readonly request: Request,
    private readonly matrix: Matrix,
    private readonly began: number,
    private readonly plan?: Plan,
    private readonly short?: ShortPaths,
  ) {}

  static async plan(given: Request, matrix: Matrix): Promise<PathsRun> {
    if (given.options.signal?.aborted) throw aborted(given.options.signal);
    const began = performance.now();
    const plan = await planSeries(given);
    const resolved = plan ? withFilesRead(given.resolved, plan) : given.resolved;
    const request = { ...given, resolved };
    const isPlain = plan && !plan.profile && !request.options.bin && !resolved.options.calibrate;
    return new PathsRun(request, matrix, began, plan, isPlain ? planShortPaths(plan, matrix.samples) : undefined);
  }

  /** Yields the matrix in row order. A part holds whole paths, or else lies within one path. It is valid until the next. */
  async *values(): AsyncGenerator<Float64Array> {
    const { paths, samples } = this.matrix;
    const { onProgress, signal } = this.request.options;
    let position = 0;
    for await (const values of this.parts()) {
      if (signal?.aborted) throw aborted(signal);
      position += values.length;
      yield values;
      onProgress?.({ position, end: paths * samples, unit: 'samples', fraction: position / (paths * samples) });
    }
  }

  private parts(): AsyncGenerator<Float64Array> {
    const { paths, samples } = this.matrix;
    const workers = this.request.options.workers ?? availableWorkers();
    if (this.short) {
      const isInline = workers === 1 || paths * this.short.period <= MAX_INLINE_TERMS;
      const aligned =
        PATHS_AT_ONCE * Math.ceil((isInline ? INLINE_BATCH_VALUES : BATCH_VALUES) / samples / PATHS_AT_ONCE);
      return isInline ? this.inline(this.short, aligned) : this.onThreads(aligned, workers);
    }
    if (samples > MAX_HELD_SAMPLES || paths < MIN_TRACES_FOR_THREADS) return this.oneByOne();
    const rows = Math.ceil(BATCH_VALUES / samples);
    return this.onThreads(Math.min(rows, MAX_TRACES_IN_BATCH, Math.ceil(paths / (4 * workers))), workers);
  }

  private async *inline(short: ShortPaths, rows: number): AsyncGenerator<Float64Array> {
    const { paths } = this.matrix;
    const makePaths = createPathMaker(short, deriveKey(this.request.seed));
    for (let first = 0; first < paths; first += rows) {
      // Lets the rest of the program run between batches.
      if (first > 0) await setImmediate();
      yield makePaths(first, Math.min(rows, paths - first));
    }
  }

  private async *oneByOne(): AsyncGenerator<Float64Array> {
    const request = { ...this.request, options: { ...this.request.options, onProgress: undefined } };
    for (let path = 0; path < this.matrix.paths; path++) {
      const run = await planPath(request, path);
      for await (const { value } of run.slices<SeriesSlice>('views')) yield value;
      this.record(run.summary());
    }
  }

  private async *onThreads(rows: number, workers: number): AsyncGenerator<Float64Array> {
    const { paths, samples } = this.matrix;
    const { model, ...resolved } = this.request.resolved;
    const { signal, onProgress, ...options } = this.request.options;
    const common = { request: { ...this.request, resolved, options }, samples, short: this.short, runId: randomUUID() };
    const batches = Math.ceil(paths / rows);
    this.threads = Math.min(workers, batches);
    // Two buffers a thread keep the threads busy, and bound the memory that a slow consumer causes.
    const buffers = Array.from(
      { length: Math.min(batches, 2 * this.threads) },
      () => new SharedArrayBuffer(8 * rows * samples),
    );
    const calls = await openThreads('shared', this.threads, await openLog(options.logLevel));

    function start(index: number): { out: Float64Array; done: Promise<Noted<Summary>[]> } {
      const [first, count] = [index * rows, Math.min(rows, paths - index * rows)];
      const out = new Float64Array(buffers[index % buffers.length], 0, count * samples);
      const done = calls.run('makePaths', { ...common, first, count, out });
      // A failure is thrown when the batch's turn comes, and must not count as unhandled until then.
      done.catch(() => undefined);
      return { out, done };
    }

    try {
      const running = buffers.map((_, index) => start(index));
      for (let index = 0; index < batches; index++) {
        const { out, done } = running[index % buffers.length];
        for (const summary of await untilAborted(done, signal)) this.record(summary);
        yield out;
        if (index + buffers.length < batches) running[index % buffers.length] = start(index + buffers.length);
      }
    } finally {
      await calls.close();
    }
  }

  private record(summary: Noted<Summary>): void {
    this.firstSummary ??= summary;
    this.threads = Math.max(this.threads, summary.workers);
    this.notes.add(summary.notes, this.summaries++);
  }

  summary(): Noted<PathsSummary> {
    const { request, matrix, plan, firstSummary } = this;
    const correlation = plan?.details?.correlation as Summary['correlation'];
    return structuredClone({
      model: firstSummary?.model ?? (recordedModel(request, plan?.options) as Summary['model']),
      seed: request.seed,
      streamVersion: STREAM_VERSION,
      options: { ...optionsToRepeat(request), paths: matrix.paths },
      workers: this.threads,
      seconds: (performance.now() - this.began) / 1000,
      ...matrix,
      ...(correlation && { correlation }),
      notes: firstSummary ? this.notes.list(matrix.paths) : (plan?.notes ?? []),
    });
  }
}
