// The last stage of a slice that goes to a file or a pipe: compress it, and write it. The workers do both, and the main
// thread only keeps the running sum of the lengths. A pipe has no positions, so the main thread writes to it, in order.
import type { ByteSink, Insertion } from '../src/base/bytes.js';
import { wholeMembers } from '../src/io/output/gzip-members.js';
import { type Output, outputFailed } from '../src/io/output/output.js';
import { Sequencer } from './order.js';
import type { TaskRunner } from './task-runner.js';

export interface Destination {
  output: Output;
  /** Set if the bytes are to be compressed. It holds those that do not yet fill a gzip member. */
  openMember?: ByteSink;
}

/** A task costs the main thread the same whatever its size, so one writes several slices. */
const SLICES_IN_A_WRITE = 4;

export class SliceWriter {
  private readonly gathered: ByteSink[] = [];
  private readonly unwritten: Promise<void>[] = [];
  private readonly inserted = new Map<ByteSink, { merged: ByteSink; insertion: Insertion }>();
  private readonly order = new Sequencer();
  private readonly maxUnwritten: number;

  constructor(
    private readonly tasks: TaskRunner,
    private readonly destination: Destination,
  ) {
    const { output, openMember } = destination;
    this.maxUnwritten = output.reserve || openMember ? tasks.workers + 2 : 0;
  }

  /** Whether a slice's bytes may be left in two buffers, which saves a copy. Only workers that write can join them. */
  get takesInsertions(): boolean {
    return this.destination.output.reserve !== undefined && !this.destination.openMember;
  }

  /** Call it before `bytes` is added. `merged` is freed with it. */
  noteInsertion(bytes: ByteSink, merged: ByteSink, insertion: Insertion): void {
    this.inserted.set(bytes, { merged, insertion });
  }

  /** Takes the next slice's buffer, and frees it once it is written. Wait for the result before adding another. */
  add(bytes: ByteSink): Promise<void> | undefined {
    const { openMember } = this.destination;
    const written = openMember ? this.compress(bytes, openMember) : this.write(bytes);
    // A failure is thrown when its turn comes to be awaited. Until then it must not count as unhandled.
    written.catch(() => undefined);
    return this.unwritten.push(written) > this.maxUnwritten ? this.unwritten.shift() : undefined;
  }

  async flush(): Promise<void> {
    for (const written of this.unwritten.splice(0)) await written;
    await this.writeGathered();
  }

  private async compress(bytes: ByteSink, openMember: ByteSink): Promise<void> {
    const { tasks } = this;
    const whole = wholeMembers(openMember.length + bytes.length);
    if (whole === 0) {
      openMember.append(bytes.written());
      return tasks.buffers.give(bytes);
    }
    const [head, compressed] = [tasks.buffers.take('member'), tasks.buffers.take('compressed')];
    head.append(openMember.written());
    openMember.length = 0;
    openMember.append(bytes.written().subarray(whole - head.length));
    bytes.length = whole - head.length;

    const turn = this.order.next();
    await tasks.run('encode', 'compress', null, [head, bytes], [compressed]);
    tasks.buffers.give(head);
    tasks.buffers.give(bytes);
    // A file's slices only have to be gathered in order, but a pipe must take all the bytes before the next turn.
    const { written } = await turn(async () => {
      const written = this.write(compressed);
      if (!this.destination.output.reserve) await written;
      return { written };
    });
    return written;
  }

  private async write(bytes: ByteSink): Promise<void> {
    const { output } = this.destination;
    if (output.reserve) {
      if (this.gathered.push(bytes) === SLICES_IN_A_WRITE) await this.writeGathered();
      return;
    }
    await output.write(bytes.written());
    this.tasks.buffers.give(bytes);
  }

  private async writeGathered(): Promise<void> {
    const { tasks } = this;
    const { output } = this.destination;
    const slices = this.gathered.splice(0);
    if (!output.reserve || slices.length === 0) return;
    const inputs: ByteSink[] = [];
    let length = 0;
    const insertions = slices.map((bytes) => {
      const { merged, insertion = null } = this.inserted.get(bytes) ?? {};
      this.inserted.delete(bytes);
      inputs.push(...(merged ? [bytes, merged] : [bytes]));
      length += bytes.length + (insertion ? insertion[2] - insertion[1] : 0);
      return insertion;
    });
    const { name, ...place } = output.reserve(length);
    const error = await tasks.run('encode', 'write', { ...place, insertions }, inputs, []);
    if (error) throw outputFailed(name, Object.assign(new Error(error.message), error));
    for (const bytes of inputs) tasks.buffers.give(bytes);
  }
}
