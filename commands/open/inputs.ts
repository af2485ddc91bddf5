// What a command may be given as its input, and what it gets from `open`.
import * as v from 'valibot';
import type { Note } from '../../src/base/notes.js';
import { extent, real, seconds, seedField } from '../../src/base/options/fields.js';
import type { OptionsSchema } from '../../src/base/options/parse.js';
import type { ReadSettings } from '../../src/formats/read-options.js';
import type { Input } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import type { ModelSpec } from '../../src/models/resolve.js';
import { DEFAULT_SIZES } from '../../src/trace/conversion-plan.js';
import { sizeMix, type SizeMix } from '../../src/trace/size-mix.js';

/** Text is a path, or else the name of a model. */
export type TrafficOrModel = Traffic | ModelSpec;
export type Given = TrafficOrModel | PromiseLike<TrafficOrModel>;

/** How a model, or a series, becomes arrivals. */
export const arrivalsSchema = v.strictObject({
  sizes: v.optional(sizeMix(`the sizes of the packets that a series becomes (default: ${DEFAULT_SIZES[0][0]})`)),
  duration: v.optional(seconds("the length of a model's trace (default: a twin's own, or about a million packets)")),
  start: v.optional(extent("a model's trace from this slot, sample or time on", { min: 0 })),
  scale: v.optional(
    real('this many times the users, each with bursts of its own; a trace is fitted first', { above: 0, max: 1e9 }),
  ),
  seed: seedField,
});

export type OpenSettings = ReadSettings &
  v.InferOutput<typeof arrivalsSchema> & { growth?: number; signal?: AbortSignal };

export interface OpenOptions {
  /**
   * `trace` refuses a model, and `itself` takes one as it is. `packets` are those that it sends, and `offered` those that
   * reach its own link, which is what a queue must get.
   */
  as: 'trace' | 'itself' | 'packets' | 'offered';
  /** The seconds of a model's arrivals. The default is a summary's or a twin's own, or about a million packets. */
  length?: number;
  settings?: OpenSettings;
  /** Refuses a twin whose arrivals have no sizes. */
  needsSizes?: boolean;
  /** Fits the twin that `scale` needs of a trace. */
  fit?(
    traffic: Traffic,
    options: ReadSettings,
    check: (input: Input) => void,
  ): Promise<{ model: object; notes: Note[] }>;
}

/** All that a thread needs, besides a seed, to make one trace of a model. */
export interface ModelRun {
  spec: object;
  /** As `generate` takes it. */
  start?: number | string;
  duration: number;
  /** These two turn a series into packets. */
  interval?: number;
  sizes?: SizeMix;
  growth?: number;
  /** The packets are to be held in memory, so a long series of packet counts becomes a flow too. */
  inMemory?: boolean;
}

/** `name` is a path or a model's name. What is in memory has none. */
export type Opened = OpenTrace | OpenModel;

export type OpenTrace = { name?: string; traffic: Traffic; run?: undefined };

export interface OpenModel {
  name?: string;
  run: ModelRun;
  /** The line that says what is run. */
  read: string;
  notes: Note[];
  /** The input was a trace, and the model is its twin. */
  isFitted?: boolean;
  /** False if its packets have only a size by default. */
  hasSizes?: boolean;
}

/** A model with its origin. The command line passes these on, once it has laid its flags over `spec`. */
export interface FoundModel {
  spec: object;
  name?: string;
  /** Those that were read for it. */
  files: string[];
  /** If its file is a summary of `generate`: how that trace was made. */
  summaryOptions?: Record<string, unknown>;
}

/** The settings that `schema` has and that are given, and the signal. */
export function settingsIn<Schema extends OptionsSchema>(
  schema: Schema,
  settings: object,
): v.InferOutput<Schema> & { signal?: AbortSignal } {
  const isKept = (name: string): boolean => name === 'signal' || name in schema.entries;
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => isKept(name) && value !== undefined));
}
