// A slice's way through the stages: generate, merge, hand-over, fixup, encode, write. `runStages` has them in that
// order. A slice waits here, on the main thread, for what it needs from the slice before it, so no task ever waits for another.
import { ByteSink } from '../src/base/bytes.js';
import { WarningCounts } from '../src/base/warning-counts.js';
import { addTotals, noTotals, type Totals, type Writer } from '../src/formats/writer.js';
import type { Plan } from '../src/models/model.js';
import type { HandOver, Span } from '../src/models/producer.js';
import { BinSeam } from '../src/trace/bins.js';
import type { BlockLayout } from '../workers/layouts.js';
import { type Job, type OutputMode, type Round, type SliceOutput, slicesOf, type Tasks } from '../workers/messages.js';
import type { CheckpointKeeper } from './checkpoint.js';
import { GroupWriter } from './group-writer.js';
import { OrderedSemaphore, type Permit, Sequencer, splitTurn, type Turn } from './order.js';
import type { Executor } from './pool/executor.js';
import { type Limits, limitsFor } from './rounds.js';
import { type Destination, SliceWriter } from './slice-writer.js';
import { type RoundLists, SourceGroups } from './source-groups.js';
import { type Phase, TaskRunner } from './task-runner.js';

export interface Delivery {
  span: Span;
  /** Bytes or columns, absent if the slice has no rows in the window. The buffer is the caller's until `finish`. */
  data?: ByteSink;
  layout?: BlockLayout;
  rows: number;
  /** Set in place of `data` if the slice is too large to hold at once. A piece may itself come in pieces. */
  pieces?: Start[];
}

/** Starts work on a slice or a piece. Call these in order, when there is memory to spare. */
export type Start = () => Promise<Delivery>;

interface Settings {
  mode: OutputMode;
  writer?: Writer;
  /** Where the bytes go, if the pipeline is to write them itself. */
  destination?: Destination;
  checkpoints?: CheckpointKeeper;
}

/** A slice, or a piece of one, whose lists are ready. */
interface Work {
  span: Span;
  /** The whole slice, and its index in the round. */
  slice: Span;
  index: number;
  lists?: RoundLists;
  /** Its turns at the two steps that must run in order. */
  handOverTurn: Turn;
  joinTurn: Turn;
  /** Held from the merge to the end of the fixup. */
  permit?: Permit;
}

interface Merged {
  merged: ByteSink;
  initial?: unknown;
  /** The part of the trace that the slice delivers. */
  covers: Span;
}

const NO_DATA = new ByteSink();

export class Pipeline {
  readonly seconds: Record<Phase, number>;
  readonly warningCounts = new WarningCounts();
  readonly limits: Limits;
  totals: Totals;
  /** The ticks of the window in which the link was busy. */
  busy = 0;

  private readonly tasks: TaskRunner;
  private readonly groups?: SourceGroups;
  private readonly prepared?: Promise<ByteSink>;
  private readonly handOver?: HandOver;
  private readonly writer?: SliceWriter;
  private readonly groupWriter?: GroupWriter;
  private readonly binSeam?: BinSeam;
  private readonly handOverOrder = new Sequencer();
  private readonly joinOrder = new Sequencer();
  private readonly mergedSlices?: OrderedSemaphore;
  /** The fixup task encodes too, unless the bytes depend on the slice before. It then leaves columns. */
  private readonly fixupMode: OutputMode;

  constructor(
    plan: Plan,
    private readonly job: Job,
    executor: Executor,
    private readonly settings: Settings,
  ) {
    const { mode, writer, destination, checkpoints } = settings;
    this.tasks = new TaskRunner(executor);
    this.seconds = this.tasks.seconds;
    this.totals = noTotals(job.info);
    this.limits = limitsFor(executor.workers);
    if (plan.sources) {
      this.groups = new SourceGroups(this.tasks, plan.sources, this.limits.rounds, checkpoints);
      this.mergedSlices = new OrderedSemaphore(this.limits.merged);
    }
    this.handOver = plan.handOver?.(checkpoints?.first?.handOver);
    this.writer = destination && new SliceWriter(this.tasks, destination);
    this.groupWriter = this.writer && writer?.groups && new GroupWriter(this.tasks, writer.groups, this.writer);
    this.binSeam = job.conversion.bins && new BinSeam();
    this.fixupMode = writer?.looksBack || this.groupWriter || this.binSeam ? 'columns' : mode;
    this.prepared = plan.prepares ? this.prepare() : undefined;
  }

  /** Starts the round's generate stage, and returns a function for each slice that starts the later stages. */
  startRound(round: Round): Start[] {
    const lists = this.groups?.generate(round);
    return slicesOf(round).map((slice, index) => () => this.startSlice(slice, index, lists));
  }

  /** Call it for each delivery in order, and wait for the result. It writes the bytes, or frees the buffer. */
  finish({ data, layout, rows }: Delivery): Promise<void> | void {
    if (data && layout && rows > 0 && this.groupWriter) return this.groupWriter.add(data, layout, rows);
    if (data) return this.writer && rows > 0 ? this.writer.add(data) : this.tasks.buffers.give(data);
  }

  /** Resolves when all the bytes are written. */
  async flush(): Promise<void> {
    await (this.groupWriter ?? this.writer)?.flush();
  }

  close(): Promise<void> {
    return this.tasks.close();
  }

  private async prepare(): Promise<ByteSink> {
    const out = this.tasks.buffers.take('prepared');
    await this.tasks.run('generate', 'prepare', null, [], [out]);
    return out;
  }

  private async startSlice(slice: Span, index: number, generated?: Promise<RoundLists>): Promise<Delivery> {
    // These are taken before the first await, and so in the order of the slices.
    const handOverTurn = this.handOverOrder.next();
    const joinTurn = this.joinOrder.next();
    const permit = this.mergedSlices?.request();
    const lists = generated && (await generated);
    const spans = lists?.pieces[index] ?? [slice];
    if (spans.length === 1) return this.runStages({ span: slice, slice, index, lists, handOverTurn, joinTurn, permit });

    // Pieces need no permit, because the schedule starts only a few at a time.
    permit?.release();
    const handOverTurns = splitTurn(handOverTurn, spans.length);
    const joinTurns = splitTurn(joinTurn, spans.length);
    const pieces = spans.map((span, piece) => {
      const work = { span, slice, index, lists, handOverTurn: handOverTurns[piece], joinTurn: joinTurns[piece] };
      return () => this.runStages(work);
    });
    return { span: slice, rows: 0, pieces };
  }

  private async runStages(work: Work): Promise<Delivery> {
    const { span, joinTurn, permit } = work;
    const { window } = this.job;
    const prepared = this.prepared ? await this.prepared : NO_DATA;

    // Merge and hand-over. A model that can seek needs neither.
    if (permit?.granted) await permit.granted;
    const { merged, initial, covers } = this.handOver
      ? await this.merge(work, this.handOver)
      : { merged: NO_DATA, covers: span };
    const wanted = { from: Math.max(covers.from, window.from), to: Math.min(covers.to, window.to) };

    // Fixup. A slice from before the window was needed only for its state.
    const fixed = wanted.from < wanted.to && (await this.fixup({ span, wanted, initial }, prepared, merged));
    if (fixed && fixed.insertion) this.writer?.noteInsertion(fixed.data, merged, fixed.insertion);
    else this.tasks.buffers.give(merged);
    permit?.release();
    if (!fixed) return joinTurn(() => ({ span, rows: 0 }));

    // Join it to the slice before.
    const { data, layout, pieces } = fixed;
    const { rows, before } = await joinTurn(() => this.join(fixed.totals, data));

    // Encode, unless the fixup task has done so or columns are wanted.
    if (!layout || rows === 0 || this.settings.mode === 'columns' || this.groupWriter)
      return { span, data, layout, rows };
    const encoders = this.encoders(span, data, layout, pieces ?? [rows], before);
    return pieces ? { span, rows, pieces: encoders } : encoders[0]();
  }

  /** Does all that can be done without knowing the past, and then learns the true state at the slice's start. */
  private async merge({ span, slice, index, lists, handOverTurn }: Work, handOver: HandOver): Promise<Merged> {
    const merged = this.tasks.buffers.take('merged');
    // A model without sources draws its random numbers in this task.
    const phase = lists ? 'merge' : 'generate';
    const summary = await this.tasks.run(phase, 'merge', { span, slice, index }, lists?.buffers ?? [], [merged]);
    lists?.release();
    return handOverTurn(() => {
      const { initial, covers = span } = handOver.next(span, summary);
      this.settings.checkpoints?.noteHandOver(span, covers, handOver);
      return { merged, initial, covers };
    });
  }

  private async fixup(
    request: Omit<Tasks['fixup']['request'], 'mode'>,
    prepared: ByteSink,
    merged: ByteSink,
  ): Promise<SliceOutput & { data: ByteSink }> {
    const mode = this.fixupMode;
    const data = this.tasks.buffers.take(mode === 'bytes' ? 'bytes' : 'columns');
    // A model without a hand-over makes the whole slice in this task.
    const phase = this.handOver ? 'fixup' : 'generate';
    const mayInsert = this.writer?.takesInsertions;
    const output = await this.tasks.run(phase, 'fixup', { ...request, mode, mayInsert }, [prepared, merged], [data]);
    this.seconds[phase] -= output.encodeSeconds;
    this.seconds.encode += output.encodeSeconds;
    this.count(output);
    return { ...output, data };
  }

  /** Completes a bin that began in the slice before, and returns the totals that precede this slice. */
  private join(totals: Totals, data: ByteSink): { rows: number; before: Totals } {
    const before = this.totals;
    const rows = this.binSeam?.join(new Float64Array(data.buffer, 0, totals.rows)).length ?? totals.rows;
    this.totals = addTotals(before, { ...totals, rows });
    return { rows, before };
  }

  /** One encode task for each range of rows, which end at `ends`. The last to finish frees the columns. */
  private encoders(span: Span, columns: ByteSink, layout: BlockLayout, ends: number[], before: Totals): Start[] {
    const { tasks } = this;
    let unfinished = ends.length;
    return ends.map((to, piece) => async () => {
      const rows = { from: ends[piece - 1] ?? 0, to };
      const bytes = tasks.buffers.take('bytes');
      this.count(await tasks.run('encode', 'encode', { layout, rows, before }, [columns], [bytes]));
      if (--unfinished === 0) tasks.buffers.give(columns);
      return { span, data: bytes, rows: rows.to - rows.from };
    });
  }

  private count({ busy = 0, warningCounts }: SliceOutput): void {
    this.busy += busy;
    for (const [what, count] of warningCounts) this.warningCounts.add(what, count);
  }
}
