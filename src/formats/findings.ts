// What readers and checks find in a file, and the one table that says what follows from it for every command.
import type { Note } from '../base/notes.js';

/**
 * What an answer may depend on:
 * - rows: which rows are read, and as what. Every answer does
 * - order: where the rows lie in time
 * - seconds: the unit of the times
 * - sizes: the sizes of the arrivals
 * - amounts: whether the values of a series are packets, bytes or bits
 */
export type Topic = 'rows' | 'order' | 'seconds' | 'sizes' | 'amounts';

/** What a caller depends on unless it says otherwise. Only making packets of a series needs `amounts`. */
export const USUAL_NEEDS: Topic[] = ['order', 'seconds', 'sizes'];

/**
 * A finding has one of two outcomes. If it leaves one right reading, that is `taken`, and a note says so. If it leaves
 * several, it stops every caller that needs its topic, and is of no concern to the others.
 */
export const OUTCOMES = {
  'assumed-picoseconds': 'taken',
  'before-origin': 'taken',
  'bursts-unseen': 'taken',
  'clock-shifted': 'taken',
  'column-unread': 'taken',
  'counter-mended': 'taken',
  'cut-off': 'taken',
  'days-assumed': 'taken',
  'flows-as-packets': 'taken',
  'flows-dropped': 'taken',
  'format-guessed': 'taken',
  'frames-split': 'taken',
  'interval-taken': 'taken',
  'last-bin': 'taken',
  'lines-left-out': 'taken',
  'marks-dropped': 'taken',
  'missing-numbers': 'taken',
  'model-unknown': 'taken',
  'more-flows': 'taken',
  'part-read': 'taken',
  'readings-repeat': 'taken',
  'rows-closed-up': 'taken',
  'rows-filled': 'taken',
  'rows-without-time': 'taken',
  'running-total': 'taken',
  sampled: 'taken',
  'seconds-assumed': 'taken',
  'signed-values': 'taken',
  'sizes-in-parts': 'taken',
  sorted: 'taken',
  'sorted-sample': 'taken',
  spread: 'taken',
  'stray-times': 'taken',
  'tool-remark': 'taken',
  'unit-overruled': 'taken',

  'data-missing': 'rows',
  'rows-unclear': 'rows',
  'several-series': 'rows',
  'tool-output': 'rows',
  'clock-falls-back': 'order',
  'clock-jumps': 'order',
  'uneven-rows': 'order',
  'no-time-unit': 'seconds',
  'long-frames': 'sizes',
  'several-sizes': 'sizes',
  'no-unit': 'amounts',
} satisfies Record<string, 'taken' | Topic>;

/** `says` names the cause and where it first shows. `remedy` names the option that settles it, or keeps the raw reading. */
export interface Finding extends Note {
  code: keyof typeof OUTCOMES;
}
