// Writes a format whose rows come in groups of a fixed length, which no slice matches. The main thread only notes which
// rows of which slices make a group, and a worker encodes it.
import type { ByteSink } from '../src/base/bytes.js';
import type { RowGroups } from '../src/formats/writer.js';
import { joinSlices } from '../src/trace/join-slices.js';
import { toBlock } from '../src/trace/slice.js';
import { type BlockLayout, readColumns, writeColumns } from '../workers/layouts.js';
import type { SliceWriter } from './slice-writer.js';
import type { TaskRunner } from './task-runner.js';

/** Some rows of a slice. The slice's buffer is freed with the last of its parts. */
interface Part {
  columns: ByteSink;
  layout: BlockLayout;
  from: number;
  to: number;
  isLast: boolean;
}

/** More slices than this are copied into one, so that slices of few rows do not each hold a buffer. */
const MAX_PARTS = 16;

export class GroupWriter {
  private readonly parts: Part[] = [];
  private rows = 0;
  private readonly encoding: Promise<{ parts: Part[]; bytes: ByteSink; description: ByteSink }>[] = [];

  constructor(
    private readonly tasks: TaskRunner,
    private readonly groups: RowGroups,
    private readonly writer: SliceWriter,
  ) {}

  /** Takes the next slice's buffer. Wait for the result before adding another. */
  async add(columns: ByteSink, layout: BlockLayout, rows: number): Promise<void> {
    for (let from = 0, to; from < rows; from = to) {
      to = Math.min(rows, from + this.groups.rows - this.rows);
      this.parts.push({ columns, layout, from, to, isLast: to === rows });
      this.rows += to - from;
      if (this.rows === this.groups.rows) this.startGroup();
      else if (this.parts.length > MAX_PARTS) await this.joinParts();
      if (this.encoding.length > this.tasks.workers + 1) await this.writeOldest();
    }
  }

  async flush(): Promise<void> {
    if (this.rows > 0) this.startGroup();
    while (this.encoding.length > 0) await this.writeOldest();
    await this.writer.flush();
  }

  /** The first part stays, since its slice may also be in the group before. The others are whole slices. */
  private async joinParts(): Promise<void> {
    const { buffers } = this.tasks;
    const parts = this.parts.splice(1);
    const slices = parts.map(({ layout, columns, to }) => readColumns(layout, columns.buffer, to, 'views'));
    const { kind, start } = slices[0];
    const whole = await joinSlices(kind, start, slices);
    const columns = buffers.take('columns');
    const layout = writeColumns('kind' in whole ? toBlock(whole) : { kind: 'series', start, value: whole }, columns);
    this.parts.push({ columns, layout, from: 0, to: layout.rows, isLast: true });
    for (const part of parts) buffers.give(part.columns);
  }

  private startGroup(): void {
    const { tasks } = this;
    const parts = this.parts.splice(0);
    this.rows = 0;
    const [bytes, description] = [tasks.buffers.take('bytes'), tasks.buffers.take('description')];
    const request = parts.map(({ layout, from, to }) => ({ layout, from, to }));
    const inputs = parts.map(({ columns }) => columns);
    const encoded = tasks
      .run('encode', 'encodeGroup', request, inputs, [bytes, description])
      .then(() => ({ parts, bytes, description }));
    // A failure is thrown when its turn comes to be awaited. Until then it must not count as unhandled.
    encoded.catch(() => undefined);
    this.encoding.push(encoded);
  }

  private async writeOldest(): Promise<void> {
    const { buffers } = this.tasks;
    const { parts, bytes, description } = await this.encoding.splice(0, 1)[0];
    this.groups.list(description.written());
    buffers.give(description);
    for (const { columns, isLast } of parts) if (isLast) buffers.give(columns);
    await this.writer.add(bytes);
  }
}
