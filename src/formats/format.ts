// A format's descriptor. Every command loads all of them, so a descriptor imports its reader and writer only when asked.
import * as v from 'valibot';
import { choice, toggle } from '../base/options/fields.js';
import type { TraceInfo } from '../trace/info.js';
import type { TraceKind } from '../trace/slice.js';
import type { ReadSettings } from './read-options.js';
import type { Reader } from './reader.js';
import type { Writer } from './writer.js';

/** The options of reading that only some formats have a use for. Each list includes the one before. */
export const LAYOUT_OPTIONS = ['separator', 'decimal', 'skip'] as const;
export const TABLE_OPTIONS = [...LAYOUT_OPTIONS, 'dateOrder'] as const;
export const COLUMN_OPTIONS = [...TABLE_OPTIONS, 'sizeColumn', 'timeUnit'] as const;

/** Options of writing that several formats have. */
export const withTime = v.optional(
  toggle('csv, jsonl, parquet: give a series a column of times, as dates if its source had them'),
);
export const precision = v.optional(
  choice('pcap, parquet: the unit of timestamps (default: ns, or in parquet us if that loses nothing)', ['us', 'ns']),
);
export const timestampUnit = v.optional(
  choice('mooncake: ms (default) or s; htsim: us or ps, by the program that reads it', ['s', 'ms', 'us', 'ps']),
);

/** The start of a file whose format is not yet known. */
export interface Probe {
  /** The text, or for a `binary` format the bytes in hexadecimal. */
  head: string;
  /** The first three lines of text that are not blank. */
  lines: string[];
  /** Whether `head` is the whole file. */
  isAll: boolean;
  /** Whether the file's name has one of this format's extensions. */
  isNamedSo: boolean;
  /** Whether the options give a layout, or a column by its number, as they do for a text table. */
  asksForTable: boolean;
}

/** A format that is read. */
export interface InputFormat {
  name: string;
  /** Without the dot. The first names the parts of a split trace. */
  extensions?: readonly string[];
  binary?: boolean;
  /** Matches the probe's `head`. No file may match the signatures of two formats. */
  signature?: RegExp;
  /** Weaker evidence, which is asked for only if no format's signature matches. */
  resembles?(probe: Probe): boolean;
  /** Why a file that resembles it cannot be read after all, if so. */
  refusal?(probe: Probe): string | false;
  /** The options of reading that mean nothing for it. */
  refuses?: readonly (keyof ReadSettings)[];
  reader(): Promise<{ read: Reader }>;
}

export type Settings<Options extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Options, undefined>>;

/** A format that is written. With no reader of its own, its files are read as another format or as a text table. */
export interface Format<
  Name extends string = string,
  Options extends v.ObjectEntries = Record<never, never>,
> extends Partial<InputFormat> {
  name: Name;
  extensions: readonly string[];
  kinds: readonly TraceKind[];
  /** It writes all the marks of a trace, so packets that have marks need no sizes. */
  holdsMarks?: boolean;
  /** It writes some marks in place of the sizes, and itself warns of those that it leaves out. */
  picksMarks?: boolean;
  /** It shows which flow a packet belongs to, if the trace `hasFlows`. */
  addressesFlows?: boolean;
  /** Its writer keeps state between blocks, so the main thread encodes them in order, unless the writer has `groups`. */
  sequential?: boolean;
  /** The header holds the number of rows. Its length does not depend on that number, so a file's is rewritten last. */
  statesRows?: boolean;
  /** Its times count from the start of the file, and not of the trace that the file is a part of. */
  restartsClock?: boolean;
  /** It is a table of the kind's own columns without their headings, which a split trace's manifest then supplies. */
  lacksHeadings?: boolean;
  /** The options that read a part of a split trace, where the plain reading of times would be wrong. */
  partOptions?(written: Settings<Options>): ReadSettings;
  /** How its text begins when it holds plain packets, if `signature` does not say. `receive` replaces only such a file. */
  startOfPackets?: RegExp;
  /** Its own options, with their help. They become flags, and options of the library. */
  options?: Options;
  /** Why it cannot be written with these options, if so. */
  faultIn?(options: Settings<Options>): string | false;
  /** Defaults that have changed: manifests now state the `current` ones, and one that does not means the `former`. */
  defaults?: Record<'current' | 'former', Settings<Options>>;
  open(info: TraceInfo<TraceKind>, options: Settings<Options>): Promise<Writer>;
}
