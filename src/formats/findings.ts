// What readers and checks find in a file, and the one table that says what follows from it.
import type { Note } from '../base/notes.js';
import type { ReadSettings } from './read-options.js';

/** `says` and `remedy` are clauses, such as "the clock repeats an hour at line 7". */
export interface Finding extends Note {
  /** Where it first shows, such as "line 7" or "packet 6". */
  place?: string;
  /** The option that settles it. */
  option?: keyof ReadSettings;
}

interface Outcome {
  /** What is done all the same. It follows the finding's own words. */
  goesOn?: string;
  /** No firm verdict may rest on the reading. */
  isDoubt?: boolean;
  /** Packets that were made of the series would mean nothing, always or unless `interval` is given. */
  stopsPackets?: 'always' | 'without an interval';
  /** It is a fact for other code, and the user is not told. */
  isSilent?: boolean;
}

const UNEVEN = { goesOn: 'and are read as if they were', stopsPackets: 'without an interval' } as const;

/** A finding that is not listed is a plain note. */
const OUTCOMES: Record<string, Outcome> = {
  'clock-tick': { isSilent: true },
  'tick-exceeds-bin': { isDoubt: true },
  'ticks-straddle-bins': { isDoubt: true },
  'stray-times': { isDoubt: true, goesOn: 'so the trace seems nearly idle' },
  'clock-skips-hour': { isDoubt: true },
  'clock-wraps': { isDoubt: true, goesOn: 'so its packets are sorted wrongly' },
  'clock-falls-back': { isDoubt: true, goesOn: 'so two stretches of traffic are laid over each other' },
  'running-total': { isDoubt: true, stopsPackets: 'always' },
  'interval-changes': { isDoubt: true, stopsPackets: 'without an interval' },
  'rows-like-arrivals': { ...UNEVEN, isDoubt: true },
  'many-uneven-rows': { ...UNEVEN, isDoubt: true },
  'uneven-rows': UNEVEN,
};

export function outcomeOf({ code }: Finding): Outcome {
  return OUTCOMES[code] ?? {};
}

/** A finding as the user is told it. `name` is the file's. */
export function asNote(finding: Finding, name: string): Note {
  const { goesOn } = outcomeOf(finding);
  return { about: name, ...finding, says: goesOn ? `${finding.says}, ${goesOn}` : finding.says };
}
