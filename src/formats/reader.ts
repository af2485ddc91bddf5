import { invalidInput, type SelfsimError } from '../base/errors.js';
import type { TraceInfo } from '../trace/info.js';
import type { Block } from '../trace/slice.js';
import type { ByteReader } from './byte-reader.js';
import type { Unit } from './columns/units.js';
import type { ReadSettings } from './read-options.js';

/** A block as a reader makes it, with what the checks need besides. They pass on plain blocks. */
export type ReadBlock = Block & {
  /** The line of a row in a table, or its number. */
  lineOf?(row: number): number;
  /** The times of a series' rows, in seconds after its clock's epoch. */
  clock?: Float64Array;
  /** The lengths of captured frames' headers, if `segment` needs them. */
  headers?: ArrayLike<number>;
};

/** The column of times beside a series. */
export interface SeriesClock {
  /** As messages name the column. */
  name: string;
  epoch: number;
  /** False if its numbers cannot be seconds, and nothing says what they are. */
  hasUnit: boolean;
  /** It holds dates or times of day, so it is a clock whatever the order of its rows. */
  isDated: boolean;
  /** Its dates may begin with the day or the month, so only its steps are known. */
  isOrderOpen?: boolean;
  countsDays?: boolean;
  /** The first row's time in seconds since 1970, if it has a date. */
  start?: number;
  /** What to say if times repeat, where a column of labels may be the cause. */
  stackAdvice?: string;
  /** Reads the rest of the rows, and returns the note on their spacing if they have one. */
  finalNote?(): Promise<string | undefined>;
  /** The longest run of missing rows that were read as 0. */
  longestFill?: number;
}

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

export type Reader = (input: ByteReader, reading: Reading) => Promise<Contents>;

/** The most rows that are held in memory at once: 1 GiB of doubles. */
export const MAX_ROWS = 2 ** 27;

/** Times below this many seconds keep their nanoseconds in a double with room to spare. */
const FIRST_EPOCH = 2 ** 20;

/** The epoch of a trace whose first packet is at `seconds`. */
export function epochFor(seconds: number): number {
  return seconds >= FIRST_EPOCH ? Math.floor(seconds) : 0;
}

/** How a column of a table is read. */
export interface ColumnReport {
  /** From 1. */
  number: number;
  name: string | null;
  type: 'number' | 'date' | 'text';
  role:
    | 'value'
    | 'unit'
    | 'clock'
    | 'time'
    | 'gap'
    | 'size'
    | 'start'
    | 'end'
    | 'duration'
    | 'packets'
    | 'bytes'
    | 'state'
    | 'mark'
    | 'filter'
    | 'unused';
  unit: string | null;
  /** The evidence for the role of the column that decides what the table holds. */
  why: string | null;
}

export interface StrayTimes {
  /** How far they are from the rest. */
  seconds: number;
  problem: string;
  remedy: string;
}

/** A file that can be read at any position. */
export interface SeekableFile {
  size: number;
  readAt(position: number, length: number): Promise<Buffer>;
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

/** One pass over one file: its options, and what has to be said about it. */
export class Reading {
  readonly warnings: string[] = [];
  isCutOff = false;
  /** The file's format, such as "pcap". Traffic in memory has none. */
  format?: string;
  /** What was learnt of the clock. It is complete once the file has been read to its end. */
  readonly clock: ClockFindings = {};
  /** Of a table. */
  columns: ColumnReport[] = [];
  /** What is known to be wrong with the file. Every error ends with it, since it is the likely cause. */
  hint?: string;
  /** Set if the bytes that are read are those of a regular file, or of an array. */
  file?: SeekableFile;
  /**
   * Set for a table of arrivals that selfsim wrote: what its metadata or its manifest says of the columns. It is empty
   * where only the way in which the times are written shows who wrote it.
   */
  written?: Pick<TraceInfo, 'marks' | 'headings'>;
  private readonly steps: string[] = [];

  constructor(
    readonly name: string,
    readonly options: ReadSettings,
  ) {}

  /** One line that says how the file was read. It is complete once the file has been read to its end. */
  get description(): string {
    return `${this.format ?? 'in memory'}: ${this.steps.join('; ')}`;
  }

  /** Adds a clause to the description, such as "times in ms". */
  describe(clause: string): void {
    if (!this.steps.includes(clause)) this.steps.push(clause);
  }

  /** `place` is such as "line 7". */
  error(problem: string, place?: string): SelfsimError {
    return invalidInput(`${this.name}${place ? `, ${place}` : ''}: ${problem}${this.hint ? `; ${this.hint}` : ''}`);
  }

  warn(message: string): void {
    this.warnings.push(`${this.name}: ${message}`);
  }

  /** Throws, unless `partial` is set. `where` ends the sentence "the file is cut off …". */
  cutOff(where: string): void {
    if (!this.options.partial) throw this.error(`the file is cut off ${where}; \`partial\` reads it as far as it goes`);
    if (!this.isCutOff) this.warn(`the file is cut off ${where}, and is read as far as it goes`);
    this.isCutOff = true;
  }
}

/** The first item, and all of them again. Readers learn of a trace from its first block. */
export async function peek<Item>(items: AsyncIterable<Item>): Promise<[Item | undefined, AsyncIterable<Item>]> {
  const iterator = items[Symbol.asyncIterator]();
  const first = await iterator.next();
  async function* again(): AsyncGenerator<Item> {
    for (let next = first; !next.done; next = await iterator.next()) yield next.value;
  }
  return [first.done ? undefined : first.value, again()];
}
