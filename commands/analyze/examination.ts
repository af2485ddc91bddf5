// What `analyze` and `tail` share. Both read traffic into one series and then measure it, and both measure an array at once.
import { isList, type Provenance } from '../../src/analysis/input.js';
import { invalidInput, restated, type SelfsimError } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import { quote } from '../../src/base/text.js';
import { readOptionsSchema, type InputOptions } from '../../src/formats/read-options.js';
import type { PacketTotals } from '../../src/io/input/bins.js';
import type { Series } from '../../src/io/input/series.js';

/** What a result has besides its findings, if the values had to be read. */
export interface ReadResult {
  /** One line that says how the traffic was read. */
  read: string;
  /** Of packets: all that there are, also those outside the bins. */
  input?: PacketTotals;
}

/** None of the options that say how to read traffic. */
export type NoReading = { [Name in keyof InputOptions]?: undefined };

/** Traffic that has been read. Measuring it is a separate step, because that blocks the thread. */
export interface Examination<Result> {
  series: Series;
  measure(): Result & ReadResult;
}

/** Whether these are plain values that need no reading, so that the call returns its result and not a promise. */
export function needsNoReading(given: unknown, options: InputOptions): given is ArrayLike<number> {
  if (isList(given)) {
    const named = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
    return !named.some(([name]) => name === 'signal' || name in readOptionsSchema.entries);
  }
  if (typeof given === 'string' || (typeof given === 'object' && given !== null)) return false;
  throw invalidInput(`the values must be an array of numbers, a trace, a path or a stream, not ${quote(given)}`);
}

/** `measure` gets what the reading knows of the series. */
export function examination<Result extends { notes: Note[] }>(
  series: Series,
  measure: (provenance: Provenance) => Result,
): Examination<Result> {
  const { name, read, input, interval, placeOf } = series;
  return {
    series,
    measure() {
      try {
        const result = measure({ interval, placeOf });
        return { ...result, notes: [...series.notes, ...result.notes], read, ...(input && { input }) };
      } catch (error) {
        throw (error as SelfsimError).code === 'INVALID_INPUT' ? restated(error, { about: name }) : error;
      }
    },
  };
}
