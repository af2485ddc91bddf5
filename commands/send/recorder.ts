// A trace file that is written while its rows are still coming from another thread.
import { Readable } from 'node:stream';
import { type Note, note } from '../../src/base/notes.js';
import { WarningCounts } from '../../src/base/warning-counts.js';
import type { Encoding } from '../../src/formats/choose.js';
import { openOutput } from '../../src/io/output/file.js';
import type { Output } from '../../src/io/output/output.js';
import { rowsOfBlocks, writeTrace } from '../../src/io/output/write-trace.js';
import type { TraceInfo } from '../../src/trace/info.js';
import type { PacketsSlice } from '../../src/trace/slice.js';

/** A network does not wait for a slow disk or pipe, so the rows queue in memory, up to this many. */
const MAX_BACKLOG_ROWS = 2 ** 22;

export class Recorder {
  private readonly queue = new Readable({ objectMode: true, read: () => undefined });
  private readonly warningCounts = new WarningCounts();
  private readonly written: Promise<unknown>;
  private backlog = 0;
  private rows = 0;

  private constructor(output: Output, encoding: Encoding, info: TraceInfo, onFailure: (error: unknown) => void) {
    this.queue.on('error', () => undefined);
    this.written = writeTrace(output, encoding, info, rowsOfBlocks(this.blocks(), info, this.warningCounts.add));
    this.written.catch(onFailure);
  }

  /** It takes no signal, because what came before a Ctrl-C is to be kept. */
  static async open(
    path: string,
    encoding: Encoding,
    info: TraceInfo,
    onFailure: (error: unknown) => void,
  ): Promise<Recorder> {
    return new Recorder(await openOutput(path), encoding, info, onFailure);
  }

  /** The run must stop, or memory would grow without end. */
  get isOverrun(): boolean {
    return this.backlog > MAX_BACKLOG_ROWS;
  }

  add(rows: PacketsSlice): void {
    this.rows += rows.time.length;
    this.backlog += rows.time.length;
    this.queue.push(rows);
  }

  /** Returns the writer's notes. With no rows it makes no file, so that a run that never began spoils no older one. */
  async finish(): Promise<Note[]> {
    if (this.rows === 0) {
      const nothing = new Error('no rows');
      this.queue.destroy(nothing);
      await this.written.catch((error) => error === nothing || Promise.reject(error));
      return [note('no-rows', 'there were no rows, so no file was written')];
    }
    this.queue.push(null);
    await this.written;
    return this.warningCounts.notes();
  }

  private async *blocks(): AsyncGenerator<PacketsSlice> {
    for await (const rows of this.queue as AsyncIterable<PacketsSlice>) {
      yield rows;
      this.backlog -= rows.time.length;
    }
  }
}
