import type { Unit } from '../../formats/columns/units.js';
import type { Contents as Read, SeriesClock as Clock } from '../../formats/reader.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Block } from '../../trace/slice.js';
/** A block as a reader makes it, with what the checks need besides. They pass on plain blocks. */
export type ReadBlock = Block & {
  /** The line of a row in a table, or its number. */
  lineOf?(row: number): number;
  /** The times of a series' rows, in seconds after its clock's epoch. */
  clock?: Float64Array;
  /** The lengths of captured frames' headers, if `segment` needs them. */
  headers?: ArrayLike<number>;
};

export type SeriesClock = Clock & { start?: number; finalNote?(): Promise<string | undefined>; longestFill?: number };
/** A trace as its file holds it. */
export interface Contents {
  info: TraceInfo;
  /** Blocks of one row or more, which the caller may keep. Packets come in the file's order, whatever their times. */
  blocks: AsyncIterable<ReadBlock>;
  /** What `lineOf` counts. */
  rowName?: 'line' | 'row';
  clock?: SeriesClock;
  /** The name of a series' column. */
  column?: string;
  /** The `column` option chose a column of the file, so it does not ask for one that is derived, such as gaps. */
  columnFound?: boolean;
  /** Packets whose sizes the file does not tell. They are 0. */
  sizeless?: boolean;
  /** The kind was told from the look of a table's numbers, and `input` overrules it. */
  guessed?: boolean;
  /** The size of each packet, if the format has one and `packetSize` does not give another. */
  defaultSize?: number;
  /** The packets are frames of a link, so one that is very long was never on it. */
  areFrames?: boolean;
  /** The times are a bare list that rises, as a sorted sample does too. */
  mayBeSample?: boolean;
  /** What was subtracted from the totals of a counter that are above it. */
  counterBase?: bigint;
  /** The note that the series looks like a running total. */
  counterNote?: string;
  /** The unit of a series whose values are not plain amounts, such as Mbit/s. */
  unit?: Unit;
  /** Set once such values were multiplied by `factor` to make amounts. */
  scaled?: { heading: string; factor: number };
  /** Where a value of a series stands in the file, such as "line 7". */
  placeOf?(index: number): string | undefined;
}

export interface StrayTimes {
  /** How far they are from the rest. */
  seconds: number;
  problem: string;
  remedy: string;
}

export interface ClockFindings {
  /** Packets: the step in seconds of the grid on which their times lie. */
  resolution?: number;
  /** The share of the first packets that have the time of another, and where the first of those is. */
  tiedShare?: number;
  firstTie?: string;
  stray?: StrayTimes;
  /** Why no firm verdict may rest on this reading, such as "the clock falls back at line 7". A warning says more. */
  broken?: string;
}

export const loose = (contents: Read): Contents => ({
  ...contents,
  ...contents.table,
  sizeless: contents.info.sizeless,
});
