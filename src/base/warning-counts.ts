import { type Note, note } from './notes.js';
import { figure } from './text.js';

/** Counts rows that had to be changed to fit. `what` ends the sentence "12 …", and is the same for all of a kind. */
export type CountWarning = (what: string, count: number) => void;

/** Counts of the rows that were changed on the way to a file, by what was done to them. */
export class WarningCounts {
  readonly counts = new Map<string, number>();

  readonly add: CountWarning = (what, count) => {
    if (count > 0) this.counts.set(what, (this.counts.get(what) ?? 0) + count);
  };

  /** Each has the code `rows-counted`, and the facts `what` and `count`, so that those of several runs can be added up. */
  notes(): Note[] {
    const notes = [...this.counts].map(([what, count]) =>
      note('rows-counted', `${figure(count)} ${what}`, { facts: { what, count } }),
    );
    return notes.sort((one, other) => (one.says < other.says ? -1 : 1));
  }
}
