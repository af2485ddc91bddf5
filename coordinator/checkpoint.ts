// The state of a model that cannot seek, saved so that a later window need not be run from tick 0.
//
// Saved, it is a row of doubles and then the sources' records: the version, the tick, the number of doubles in the
// hand-over's state, and those doubles.
import { copyOf } from '../src/base/bytes.js';
import type { HandOver, Span } from '../src/models/producer.js';
import type { Grid } from './rounds.js';

/** Raise it when the layout changes, also that of a source's record or of a hand-over's state. */
const VERSION = 1;
const HEAD_DOUBLES = 3;
const DOUBLE_BYTES = Float64Array.BYTES_PER_ELEMENT;

export interface Checkpoint {
  tick: number;
  handOver: Float64Array;
  /** The records of all sources in order, so that they can be grouped anew. */
  sources: Uint8Array;
}

export function packCheckpoint({ tick, handOver, sources }: Checkpoint): Uint8Array {
  const doubles = new Float64Array(HEAD_DOUBLES + handOver.length);
  doubles.set([VERSION, tick, handOver.length]);
  doubles.set(handOver, HEAD_DOUBLES);
  return Buffer.concat([new Uint8Array(doubles.buffer), sources]);
}

/** Returns undefined for another version. The trace is then run from tick 0, which is slower and as right. */
export function unpackCheckpoint(bytes: Uint8Array): Checkpoint | undefined {
  const doubles = new Float64Array(copyOf(bytes).buffer, 0, Math.floor(bytes.length / DOUBLE_BYTES));
  const [version, tick, length] = doubles;
  if (version !== VERSION) return undefined;
  const end = HEAD_DOUBLES + length;
  return { tick, handOver: doubles.subarray(HEAD_DOUBLES, end), sources: bytes.subarray(end * DOUBLE_BYTES) };
}

/**
 * Saves the last state from which the next window can be made. That is the state at this window's end, unless packets
 * are queued then: they leave in the next window, and a state holds only their sum. So a second state is saved a slice or
 * two earlier, and if even its queue outlasts the window, the state that the run began with remains.
 */
export class CheckpointKeeper {
  /** Rounds must end at these. */
  readonly ticks: number[];
  private readonly end: number;
  /** For each of the ticks, the state of each group. */
  private readonly groups: Uint8Array[][] = [[], []];
  private saved?: Omit<Checkpoint, 'sources'>;

  constructor(
    { window: { from, to }, slice }: Grid,
    readonly first?: Checkpoint,
  ) {
    this.ticks = [from + slice * Math.max(0, Math.floor((to - from) / slice) - 1), to];
    this.end = to;
  }

  /** Call it with a group's state after each round. */
  noteSources(tick: number, group: number, state: Uint8Array): void {
    if (this.ticks.includes(tick)) this.groups[this.ticks.indexOf(tick)][group] = copyOf(state);
  }

  /** Call it after each slice's hand-over. */
  noteHandOver(span: Span, covers: Span, handOver: HandOver): void {
    if (this.ticks.includes(span.to) && covers.to <= this.end)
      this.saved = { tick: span.to, handOver: handOver.save() };
  }

  get last(): Checkpoint | undefined {
    const { saved, groups, ticks } = this;
    return saved ? { ...saved, sources: Buffer.concat(groups[ticks.indexOf(saved.tick)]) } : this.first;
  }
}
