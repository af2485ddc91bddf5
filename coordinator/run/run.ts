// One pass over a trace: plan it, choose where it runs, deliver its slices, and sum it up.
import { aborted, invalidOption } from '../../src/base/errors.js';
import { type Log, openLog } from '../../src/base/log.js';
import { type Note, note, type Noted } from '../../src/base/notes.js';
import { deriveKey, STREAM_VERSION } from '../../src/base/random/key.js';
import { figure } from '../../src/base/text.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import { FORMATS, type Encoding } from '../../src/formats/choose.js';
import type { Writer } from '../../src/formats/writer.js';
import type { Output } from '../../src/io/output/output.js';
import { rowsOfBlocks, type WriteRows, writeTrace } from '../../src/io/output/write-trace.js';
import type { Plan } from '../../src/models/model.js';
import type { Span } from '../../src/models/producer.js';
import { type Block, type FlowsSlice, type SeriesSlice, type Slice, toBlock } from '../../src/trace/slice.js';
import { readColumns } from '../../workers/layouts.js';
import type { Job, OutputMode } from '../../workers/messages.js';
import { type Checkpoint, CheckpointKeeper, packCheckpoint, unpackCheckpoint } from '../checkpoint.js';
import { type Delivery, Pipeline } from '../pipeline.js';
import type { Executor } from '../pool/executor.js';
import { availableWorkers, workersWorthStarting } from '../pool/worker-count.js';
import type { Grid } from '../rounds.js';
import { schedule } from '../schedule.js';
import { sliceLength } from '../slice-length.js';
import type { Destination } from '../slice-writer.js';
import { type OutputSpec, outputSpecOf } from './output-spec.js';
import { contextWithoutTrials, optionsToRepeat, recordedModel, type Request } from './request.js';
import type { Summary } from './summary.js';
import { endless, convertedTimeline, LAST_TICK, type Timeline } from './timeline.js';

/** More sources than this take long enough to start that the main thread must stay free. */
const MAX_INLINE_SOURCES = 2 ** 16;
/** No model of a series has a longer default slice, so a longer series is sure to need workers. */
const MAX_INLINE_SAMPLES = 2 ** 20;
/** The share of a calibrated series that may lie outside the trace. */
const MAX_UNCALIBRATED = 0.001;
/** A load that misses the request by more than this share of it gets a note. */
const NOTABLE_MISS = 0.05;

/** Planning a series takes about as long as starting the workers, so they start first if their number is known. */
async function startWorkersEarly({ inline, resolved, options, timeline: { window } }: Request): Promise<void> {
  const slices = (window.to - window.from) / MAX_INLINE_SAMPLES;
  if (inline || resolved.shape.kind !== 'series' || slices <= 1) return;
  if (!options.workers && workersWorthStarting(slices, availableWorkers()) < availableWorkers()) return;
  (await import('../pool/pool.js')).Pool.warmUp(options.workers ?? availableWorkers());
}

/** The ticks that must be made for a window, whose ends may lie inside samples. */
function wholeTicks({ from, to }: Span): Span {
  return { from: Math.floor(from), to: Math.ceil(to) };
}

/** Calibration sets the mean of whole samples, so it is void if much of them is left out. */
function checkCalibration({ resolved, timeline: { window, ticksPerSecond } }: Request): void {
  const { from, to } = wholeTicks(window);
  if (!resolved.options.calibrate || window.to - window.from >= (1 - MAX_UNCALIBRATED) * (to - from)) return;
  throw invalidOption(
    `\`calibrate\` sets the mean of whole samples: make \`duration\` and \`start\` multiples of ${figure(1 / Number(ticksPerSecond))} s`,
  );
}

/** Says what a series holds, if that is not the stretch of time that was asked for. */
function* wholeSamplesNote({ exact, window, ticksPerSecond = NaN }: Timeline): Generator<Note> {
  if (!exact) return;
  const [interval, from, to] = [1, window.from, window.to].map((ticks) => `${figure(ticks / ticksPerSecond, 10)} s`);
  const span = window.to === Infinity ? `from ${from}` : `from ${from} to ${to}`;
  const remedy = '`kind` packets or a narrower `bin` fills the exact time';
  yield note('whole-samples', `the series has whole samples of ${interval}, so it runs ${span}:`, { remedy });
}

function* loadNote({ load }: Plan, achieved: number): Generator<Note> {
  if (!load?.remedy || Math.abs(achieved / load.requested - 1) <= NOTABLE_MISS) return;
  const { requested, remedy } = load;
  const cause =
    achieved < requested
      ? 'With heavy tails much of the mean lies in rare, very long periods, so one trace scatters, mostly below it'
      : 'With heavy tails one very long period can lift a whole trace';
  const says = `this trace's load is ${figure(achieved, 3)}, and ${figure(requested, 3)} is the mean over all seeds. ${cause}.`;
  yield note('load-missed', says, { remedy, facts: { requested, achieved } });
}

function addDeviations(sum: number, values: Float64Array, centre: number): number {
  for (let index = 0; index < values.length; index++) sum += values[index] - centre;
  return sum;
}

/**
 * The mean decides a calibrated trace, so the values are added one by one in order, which rounds the same way for any
 * slices. Subtracting the `expected` mean keeps the sum small.
 */
async function measureMean(run: Run, expected = 0): Promise<number> {
  let [sum, count] = [0, 0];
  for await (const { value } of run.slices<SeriesSlice>('views')) {
    sum = addDeviations(sum, value, expected);
    count += value.length;
  }
  return expected + sum / count;
}

/** Discards `output` if the work that must precede its writing fails. */
export function discarding<Result>(output: Output, work: Promise<Result>): Promise<Result> {
  return work.catch((error) => output.discard().then(() => Promise.reject(error)));
}

export class Run {
  /** Set when the last slice has been delivered. */
  private ended?: { pipeline: Pipeline; grid: Grid; threads: number; checkpoint?: Checkpoint };

  private constructor(
    readonly request: Request,
    readonly plan: Plan,
    readonly outputSpec: OutputSpec,
    private readonly log: Log,
    private readonly began: number,
    /** Set in a part, which saves its state and may begin from that of an earlier one. */
    private readonly asPart?: { checkpoint?: Checkpoint },
  ) {}

  static async plan(given: Request, encoding?: Encoding): Promise<Run> {
    if (given.options.signal?.aborted) throw aborted(given.options.signal);
    const outputSpec = outputSpecOf(given, encoding);
    const began = performance.now();
    const request = { ...given, timeline: convertedTimeline(given.timeline, outputSpec.conversion) };
    const { resolved, timeline, options, seed } = request;
    checkCalibration(request);
    await startWorkersEarly(request);
    const log = await openLog(options.logLevel);
    const quiet = {
      ...request,
      timeline: { ...timeline, slice: undefined },
      options: { ...options, onProgress: undefined },
    };
    const unconverted = { conversion: {}, info: { kind: resolved.shape.kind, start: 0 } };
    const runOfTrial = (trial: Plan): Run => new Run(quiet, trial, unconverted, log, began);
    const plan = await resolved.model.plan(resolved.options, {
      ...contextWithoutTrials(timeline),
      window: wholeTicks(timeline.window),
      isResumed: request.isResumed,
      output: outputSpec.flowOutput,
      arrivals: outputSpec.conversion.arrivals,
      async measureLoad(trial) {
        const run = runOfTrial(trial);
        for await (const delivery of run.deliveries('nothing')) void delivery;
        return Number(run.summary().load?.achieved);
      },
      measureMean: (trial) => measureMean(runOfTrial(trial), trial.mean),
    });
    const model = recordedModel(request, plan.options);
    const info = { ...outputSpec.info, model, seed, streamVersion: STREAM_VERSION };
    return new Run(request, plan, { ...outputSpec, info }, log, began);
  }

  /** Whether any part of the trace can be made without what comes before it. */
  get seeks(): boolean {
    return !this.plan.handOver;
  }

  /** The same plan over a part of the window. `state` is that of a part that ended no later than this one begins. */
  part(
    { window, bins }: { window: Span; bins?: Span },
    state?: Uint8Array,
    onProgress = this.request.options.onProgress,
  ): Run {
    const { options, timeline } = this.request;
    const request = {
      ...this.request,
      options: { ...options, onProgress },
      timeline: { ...timeline, window, exact: undefined },
    };
    const whole = this.outputSpec;
    const own = outputSpecOf({ ...request, timeline: { ...request.timeline, exact: window } }, whole.encoding);
    const info = { ...whole.info, ...own.info, ...(bins && { start: bins.from, end: bins.to }) };
    // Its bins are those of the whole: counted from the part's own start, their edges could move.
    const outputSpec = { ...(bins ? whole : own), info };
    const checkpoint = state && unpackCheckpoint(state);
    if (checkpoint && checkpoint.tick > window.from) throw new Error('the state is from after the start of the part');
    return new Run(request, this.plan, outputSpec, this.log, performance.now(), { checkpoint });
  }

  /** What the next part can begin from, once this one has ended. It is the same for any number of workers. */
  get state(): Uint8Array | undefined {
    const { checkpoint } = this.result;
    return checkpoint && packCheckpoint(checkpoint);
  }

  /** Views are valid only until the next slice is asked for. */
  async *slices<Own = Slice | FlowsSlice>(form: 'copies' | 'views'): AsyncGenerator<Own> {
    for await (const { data, layout, rows } of this.deliveries('columns')) {
      if (data && layout) yield readColumns(layout, data.buffer, rows, form) as Own;
    }
  }

  /** Writes the run as one whole file. `output` is committed, or discarded on any failure. */
  async write(output: Output): Promise<Noted<Summary>> {
    const { info } = this.outputSpec;
    const encoding = this.outputSpec.encoding as Encoding;
    const { sequential, statesRows } = FORMATS[encoding.format];
    const rows = statesRows && info.kind === 'flows' ? await discarding(output, this.countFlows()) : undefined;
    const counts = new WarningCounts();
    const writeRows: WriteRows = async (writer, target) => {
      if (sequential && !writer.groups) return rowsOfBlocks(this.blocks(), info, counts.add)(writer, target);
      const destination = (await target.lendCompression?.()) ?? { output: target };
      for await (const delivery of this.deliveries('bytes', writer, destination)) void delivery;
      return this.result.pipeline.totals;
    };
    await writeTrace(output, encoding, info, writeRows, rows);
    const summary = this.summary();
    return { ...summary, notes: [...summary.notes, ...counts.notes()] };
  }

  private async *blocks(): AsyncGenerator<Block | FlowsSlice> {
    for await (const slice of this.slices('views')) yield toBlock(slice);
  }

  /** The header of a list of flows states their number, which takes a pass of its own. */
  private async countFlows(): Promise<number> {
    if (this.outputSpec.info.end === undefined) throw endless('seconds', 'a list that states its length');
    let rows = 0;
    for await (const delivery of this.deliveries('columns')) rows += delivery.rows;
    return rows;
  }

  private async *deliveries(mode: OutputMode, writer?: Writer, destination?: Destination): AsyncGenerator<Delivery> {
    const { plan, log } = this;
    const { timeline, seed, options } = this.request;
    const { ticksPerUnit, unit } = timeline;
    const asked = { ...timeline.window, to: Math.min(timeline.window.to, LAST_TICK) };
    const window = wholeTicks(asked);
    const { producer, parameters, profile } = plan;
    const job: Job = { producer, parameters, profile, key: deriveKey(seed), window, ticksPerUnit, ...this.outputSpec };
    if (window.from < asked.from || window.to > asked.to) job.conversion = { ...job.conversion, within: asked };
    if (mode !== 'bytes') job.encoding = undefined;
    const resumed = this.asPart?.checkpoint;
    const leadIn = plan.handOver && { from: resumed?.tick ?? 0, slice: sliceLength(plan, job, writer) };
    const grid: Grid = { window, slice: sliceLength(plan, job, writer, timeline.slice), leadIn };
    const checkpoints = this.asPart && leadIn && new CheckpointKeeper(grid, resumed);
    grid.breaks = checkpoints?.ticks;
    const first = (leadIn ?? window).from;
    const executor = await this.openExecutor(job, (window.to - first) / Math.min(grid.slice, plan.slice));
    const pipeline = new Pipeline(plan, job, executor, {
      mode,
      writer,
      destination,
      checkpoints,
    });
    log.info({ model: this.outputSpec.info.model, seed, threads: executor.workers, ...grid }, 'generating');

    const end = Number.isFinite(timeline.window.to) ? asked.to / ticksPerUnit : undefined;
    for await (const delivery of schedule(pipeline, grid, options.signal)) {
      const { span, rows } = delivery;
      log.debug({ ...span, rows }, 'slice');
      if (rows > 0) yield delivery;
      const fraction = end && (span.to - first) / (window.to - first);
      options.onProgress?.({ position: Math.min(span.to, asked.to) / ticksPerUnit, end, unit, fraction });
    }
    this.ended = { pipeline, grid, threads: executor.workers, checkpoint: checkpoints?.last };
    log.info({ rows: pipeline.totals.rows, phases: pipeline.seconds }, 'generated');
  }

  private async openExecutor(job: Job, slices: number): Promise<Executor> {
    const { inline, options } = this.request;
    const sources = this.plan.sources ?? 0;
    if (inline || (slices <= 1 && sources <= MAX_INLINE_SOURCES)) {
      return (await import('../pool/inline-executor.js')).openInlineExecutor(job);
    }
    const work = slices + sources / MAX_INLINE_SOURCES;
    return (await import('../pool/pool.js')).openPoolExecutor(job, options.workers, work, this.log);
  }

  private get result(): NonNullable<Run['ended']> {
    if (!this.ended) throw new Error('the trace has not ended');
    return this.ended;
  }

  summary(): Noted<Summary> {
    const { pipeline, grid, threads } = this.result;
    const { plan, outputSpec } = this;
    const { timeline, seed } = this.request;
    const { ticksPerUnit, ticksPerSecond, unit } = timeline;
    const ticks = Math.min(timeline.window.to, LAST_TICK) - timeline.window.from;
    const seconds = (performance.now() - this.began) / 1000;
    const working = Object.values(pipeline.seconds).reduce((sum, phase) => sum + phase);
    const achieved = pipeline.busy / ticks;
    return {
      model: structuredClone(outputSpec.info.model) as Summary['model'],
      seed,
      streamVersion: STREAM_VERSION,
      options: optionsToRepeat(this.request, outputSpec.info.kind),
      workers: threads,
      seconds,
      phases: { ...pipeline.seconds, waiting: Math.max(0, threads * seconds - working) },
      kind: outputSpec.info.kind,
      rows: pipeline.totals.rows,
      start: timeline.window.from / ticksPerUnit,
      length: ticks / ticksPerUnit,
      slice: grid.slice / ticksPerUnit,
      unit,
      ...(plan.load && { load: { requested: plan.load.requested, achieved } }),
      ...(ticksPerSecond && { realTimeFactor: ticks / ticksPerSecond / seconds }),
      ...structuredClone(plan.details),
      notes: [
        ...(plan.notes ?? []),
        ...wholeSamplesNote(timeline),
        ...loadNote(plan, achieved),
        ...pipeline.warningCounts.notes(),
      ],
    };
  }
}
