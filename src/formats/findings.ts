// What readers and checks find in a file, and the one table that says what follows from it.
import type { Note } from '../base/notes.js';
import type { ReadSettings } from './read-options.js';

/** `says` and `remedy` are clauses, such as "the clock repeats an hour at line 7". */
export interface Finding extends Note {
  /** What comes of it if the file is read all the same, such as "so its packets are sorted wrongly". */
  effect?: string;
  /** Where it first shows, such as "line 7" or "packet 6". */
  place?: string;
  /** The option that settles it. */
  option?: keyof ReadSettings;
}

/**
 * - note: the user is told, and the command goes on
 * - doubt: as a note, and no firm verdict may rest on the reading
 * - describe: it is a clause of the line that says how the file was read
 * - fact: it is for other code
 */
type Outcome = 'note' | 'doubt' | 'describe' | 'fact';

/** A finding that is not listed is a note. */
const OUTCOMES: Record<string, Outcome> = {
  'clock-falls-back': 'doubt',
  'clock-shifted': 'describe',
  'clock-skips-hour': 'doubt',
  'clock-tick': 'fact',
  'clock-wraps': 'doubt',
  'counter-differences': 'describe',
  'frames-split': 'describe',
  'interval-changes': 'doubt',
  'many-uneven-rows': 'doubt',
  'rows-like-arrivals': 'doubt',
  'running-total': 'doubt',
  'stray-times': 'doubt',
  'tick-exceeds-bin': 'doubt',
  'ticks-straddle-bins': 'doubt',
};

export function outcomeOf({ code }: Finding): Outcome {
  return OUTCOMES[code] ?? 'note';
}

/** A finding as the user is told it. `name` is the file's. */
export function asNote({ effect, ...finding }: Finding, name: string): Note {
  return { about: name, ...finding, says: effect ? `${finding.says}, ${effect}` : finding.says };
}
