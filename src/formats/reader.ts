// What a format's reader is given, and what it returns.
import { invalidInput, type SelfsimError } from '../base/errors.js';
import type { Note } from '../base/notes.js';
import type { TraceInfo } from '../trace/info.js';
import type { CompactRuns, PacketsSlice, SeriesSlice } from '../trace/slice.js';
import { PACKET_WORDS } from '../trace/words.js';
import type { ByteReader } from './byte-reader.js';
import type { Unit } from './columns/units.js';
import { type Finding, OUTCOMES, type Topic, USUAL_NEEDS } from './findings.js';
import type { Kept, ReadSettings } from './read-options.js';

export type Reader = (input: ByteReader, reading: Reading) => Promise<Contents>;

/** A trace as its file holds it. Its blocks have one row or more, and the caller may keep them. */
export type Contents = PacketContents | SeriesContents | RunContents;

interface Common {
  info: TraceInfo;
  /** Set if the trace was read from the columns of a table. */
  table?: {
    /** What `lineOf` counts. */
    rowName: 'line' | 'row';
    /** The kind was told from the look of the numbers, and `input` overrules it. */
    guessed?: boolean;
    /** The `column` option chose a column of the file, so it does not ask for one that is derived, such as gaps. */
    columnFound?: boolean;
    /** The times are a bare list that rises, as a sorted sample does too. */
    mayBeSample?: boolean;
    /** Its dates have no zone, so they may follow summer time. */
    isLocal?: boolean;
  };
}

export interface PacketContents extends Common {
  kind: 'packets';
  /** In the file's order, whatever their times. */
  blocks: AsyncIterable<PacketRows>;
  /** The size of each packet, if the format has one and `packetSize` does not give another. */
  defaultSize?: number;
  /** The packets are frames of a link, so one that is very long was never on it. */
  areFrames?: boolean;
}

export interface SeriesContents extends Common {
  kind: 'series';
  blocks: AsyncIterable<SeriesRows>;
  /** The name of its column. */
  column?: string;
  /** The unit of values that are not plain amounts, such as Mbit/s. */
  unit?: Unit;
  clock?: SeriesClock;
  /** What was subtracted from the totals of a counter that are above it. */
  counterBase?: bigint;
  /** The rows of a matrix, which then has no `blocks`. Only a caller that `takesPaths` gets them. */
  paths?: AsyncIterable<Float64Array>;
}

export interface RunContents extends Common {
  kind: 'runs';
  blocks: AsyncIterable<CompactRuns>;
}

export interface PacketRows extends PacketsSlice {
  /** The line of a row in a table, or its number. */
  lineOf?(row: number): number;
  /** The lengths of captured frames' headers, where they may have to be split. Empty if none is that long. */
  headers?: ArrayLike<number>;
}

export interface SeriesRows extends SeriesSlice {
  lineOf?(row: number): number;
  /** The times of the rows, in seconds after the epoch of the series' clock. */
  clock?: Float64Array;
}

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
  /** What to advise if times repeat, where a column of labels may be the cause. `isCertain` if it plainly is. */
  stack?: { advice: string; isCertain: boolean };
}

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
    | 'sampling'
    | 'mark'
    | 'filter'
    | 'unused';
  unit: string | null;
  /** The evidence for the role of the column that decides what the table holds. */
  why: string | null;
}

/** One pass over one file: its options, which never change, and the account of how it was read, which only grows. */
export class Reading {
  /** The file's format, such as "pcap". Traffic in memory has none. */
  format?: string;
  /** Of a capture: the bytes of a frame before its IP header. */
  linkHeader?: number;
  /** What its messages call the arrivals and their sizes. */
  words = PACKET_WORDS;
  /** Of a table. */
  columns: ColumnReport[] = [];
  /**
   * Set for a table of arrivals that selfsim wrote: what its metadata or its manifest says of the columns. It is empty
   * where only the way in which the times are written shows who wrote it.
   */
  written?: Pick<TraceInfo, 'marks' | 'headings'>;
  /** Of packets: the step in seconds of the grid on which their times lie, and whether many share a point of it. */
  tick?: { seconds: number; isCoarse: boolean };
  /** What was done to the file. Complete once it has been read to its end, as `description` is. */
  readonly notes: Note[] = [];
  /** What is left open, and does not matter to this caller so far. */
  readonly doubts: Finding[] = [];
  private readonly needs: Set<string>;
  private readonly steps = new Set<string>();

  constructor(
    readonly name: string,
    readonly options: Readonly<ReadSettings>,
  ) {
    this.needs = new Set(['rows', ...(options.needs ?? USUAL_NEEDS)]);
  }

  /** One line that says how the file was read. */
  get description(): string {
    return `${this.format ?? 'in memory'}: ${[...this.steps].join('; ')}`;
  }

  get isCutOff(): boolean {
    return this.found('cut-off') !== undefined;
  }

  found(code: Finding['code']): Note | undefined {
    return this.notes.find((each) => each.code === code);
  }

  /** Whether the user wants this left as the file has it. */
  keeps(what: Kept): boolean {
    return this.options.keep?.includes(what) ?? false;
  }

  /** Adds a clause to the description, such as "times in ms". */
  describe(clause: string): void {
    this.steps.add(clause);
  }

  /** Every finding passes here, and meets its outcome. It takes what a check returns, which may be nothing. */
  report(finding: Finding | undefined): void {
    if (!finding) return;
    const outcome = OUTCOMES[finding.code];
    if (this.needs.has(outcome)) throw this.error(finding.says, undefined, finding.remedy);
    (outcome === 'taken' ? this.notes : this.doubts).push({ about: this.name, ...finding });
  }

  /** The answer turns out to depend on `topic`, so a doubt about it stops the reading, be it found already or later. */
  need(topic: Topic): void {
    this.needs.add(topic);
    for (const doubt of this.doubts.splice(0)) this.report(doubt);
  }

  /** `place` is such as "line 7". Advice to use an option belongs in `remedy`, since not every caller has options. */
  error(says: string, place?: string, remedy?: string): SelfsimError {
    return invalidInput({ about: place ? `${this.name}, ${place}` : this.name, says, remedy });
  }

  /** Stops at a file that lacks part of the traffic, unless `partial` is set. */
  incomplete(says: string): void {
    const remedy = '`partial` reads what is there';
    this.report(this.options.partial ? { code: 'part-read', says } : { code: 'data-missing', says, remedy });
  }

  /** Throws, unless `partial` is set. `where` ends the sentence "the file is cut off …". */
  cutOff(where: string): void {
    const says = `the file is cut off ${where}`;
    if (!this.options.partial) throw this.error(`${says}; \`partial\` reads it as far as it goes`);
    if (!this.isCutOff) this.report({ code: 'cut-off', says: `${says}, and is read as far as it goes` });
  }
}

/** The first items, as many as it takes for their `weight` to reach 1, and all of them again. */
export async function lookAhead<Item>(
  items: AsyncIterable<Item>,
  weight: (item: Item) => number,
): Promise<[head: Item[], all: AsyncIterable<Item>]> {
  const iterator = items[Symbol.asyncIterator]();
  const held: Item[] = [];
  for (let sum = 0, next; sum < 1 && !(next = await iterator.next()).done; sum += weight(next.value))
    held.push(next.value);
  async function* again(): AsyncGenerator<Item> {
    while (held.length > 0) yield held.shift() as Item;
    for (let next; !(next = await iterator.next()).done;) yield next.value;
  }
  return [[...held], again()];
}

/** The first item, and all of them again. Readers learn of a trace from its first block. */
export async function peek<Item>(items: AsyncIterable<Item>): Promise<[Item | undefined, AsyncIterable<Item>]> {
  const [[first], all] = await lookAhead(items, () => 1);
  return [first, all];
}
