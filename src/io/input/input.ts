// Traffic that is open, as the commands get it.
import type { ReadSettings } from '../../formats/read-options.js';
import type { Contents, PacketContents, Reading, RunContents } from '../../formats/reader.js';
import type { Opening } from './file.js';
import type { CheckedSeries } from './series-rows.js';

interface Opened extends Omit<Opening, 'read'> {
  /** Another pass over the same traffic, with some other options. */
  reopen(options: ReadSettings): Promise<Input>;
}

export type PacketsInput = PacketContents & Opened;
export type SeriesInput = CheckedSeries & Opened;
export type RunsInput = RunContents & Opened;

/** Traffic that is open, with its header read. Whoever opens it closes it. */
export type Input = PacketsInput | SeriesInput | RunsInput;

/** Ends a message that may be due to a wrong guess. */
export function unlessSeries({ table }: Contents): string {
  return table?.guessed ? ', or `input` series to read a column as plain values' : '';
}

/** Such as "runs" or "requests". */
export function rowsCalled({ kind }: Contents, { words }: Reading): string {
  return kind === 'packets' ? `${words.arrival}s` : kind;
}
