// The generate stage. The sources are split into groups, up to one for each worker, and every group advances a round at a time.
import type { ByteSink } from '../src/base/bytes.js';
import type { Span } from '../src/models/producer.js';
import { type Round, slicesOf } from '../workers/messages.js';
import type { CheckpointKeeper } from './checkpoint.js';
import { OrderedSemaphore, type Permit } from './order.js';
import { groupsOf, piecesOf } from './rounds.js';
import type { TaskRunner } from './task-runner.js';

/** What the groups wrote in one round. */
export interface RoundLists {
  /** One for each group. It holds that group's list for every slice of the round. */
  buffers: ByteSink[];
  /** For each slice, the spans in which it is merged: the slice itself, unless a very long train cuts it into pieces. */
  pieces: Span[][];
  /** Call it once for each of those spans, after its merge. The last call frees the buffers. */
  release(): void;
}

interface Advance {
  lists: ByteSink;
  cuts: number[];
  /** The group's sources at the end of the round. */
  state: ByteSink;
}

export class SourceGroups {
  private readonly groups: Span[];
  private readonly semaphore: OrderedSemaphore;
  private lastRound: Promise<Pick<Advance, 'state'>>[] = [];

  constructor(
    private readonly tasks: TaskRunner,
    sources: number,
    roundsInMemory: number,
    private readonly checkpoints?: CheckpointKeeper,
  ) {
    this.groups = groupsOf(sources, tasks.workers);
    this.semaphore = new OrderedSemaphore(roundsInMemory);
    const saved = checkpoints?.first?.sources;
    if (!saved) return;
    const recordBytes = saved.length / sources;
    this.lastRound = this.groups.map(async ({ from, to }) => {
      const state = tasks.buffers.take('state');
      state.append(saved.subarray(from * recordBytes, to * recordBytes));
      return { state };
    });
  }

  /** Call it for each round in order. A group waits only for its own last round, not for the other groups. */
  async generate(round: Round): Promise<RoundLists> {
    const permit = this.semaphore.request();
    const advancing = this.groups.map((sources, group) => this.advance(sources, round, permit, this.lastRound[group]));
    this.lastRound = advancing;
    const advances = await Promise.all(advancing);

    const buffers = advances.map(({ lists }) => lists);
    const cuts = advances.flatMap(({ cuts }) => cuts);
    const pieces = slicesOf(round).map((slice) => piecesOf(slice, cuts));
    let unmerged = pieces.flat().length;
    const release = (): void => {
      if (--unmerged > 0) return;
      for (const buffer of buffers) this.tasks.buffers.give(buffer);
      permit.release();
    };
    return { buffers, pieces, release };
  }

  private async advance(
    sources: Span,
    round: Round,
    permit: Permit,
    previous?: Promise<Pick<Advance, 'state'>>,
  ): Promise<Advance> {
    const { tasks } = this;
    const before = previous ? [(await previous).state] : [];
    await permit.granted;
    const [lists, state] = [tasks.buffers.take('lists'), tasks.buffers.take('state')];
    const request = { sources, groups: this.groups.length, round };
    const cuts = await tasks.run('generate', 'generate', request, before, [lists, state]);
    for (const buffer of before) tasks.buffers.give(buffer);
    this.checkpoints?.noteSources(round.to, this.groups.indexOf(sources), state.written());
    return { lists, cuts, state };
  }
}
