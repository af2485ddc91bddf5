import { figure } from '../base/text.js';
import type { CountWarning } from './format.js';

/** Counts of the rows that were changed on the way to a file, by what was done to them. */
export class WarningCounts {
  readonly counts = new Map<string, number>();

  readonly add: CountWarning = (what, count) => {
    if (count > 0) this.counts.set(what, (this.counts.get(what) ?? 0) + count);
  };

  warnings(): string[] {
    return [...this.counts].map(([what, count]) => `${figure(count)} ${what}`).sort();
  }
}
