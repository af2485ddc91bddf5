// A caller's values, and what is known of where they came from.
import { types } from 'node:util';
import { invalidInput } from '../base/errors.js';
import { stepsIn } from '../base/numeric/steps.js';
import { quote } from '../base/text.js';

export function isList(values: unknown): values is ArrayLike<number> {
  return Array.isArray(values) || types.isTypedArray(values);
}

/** Checks a caller's series: one or more finite numbers. The result may be the caller's own array. */
export function checkedValues(values: ArrayLike<number>): Float64Array {
  if (!isList(values)) {
    throw invalidInput(`the values must be an array or a typed array of numbers, not ${quote(values)}`);
  }
  if (values.length === 0) throw invalidInput('the series is empty: there is nothing to analyse');
  if (types.isFloat64Array(values) && stepsIn(values).isFinite) return values;
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    const found = typeof values[i] === 'bigint' ? 'a bigint' : quote(values[i]);
    throw invalidInput(`the value at index ${i} is ${found}: every value must be a finite number`);
  }
  return Float64Array.from(values);
}

/** What is known of a series besides its values, when it was read from a file or a trace. */
export interface Provenance {
  /** The seconds that a value stands for. */
  interval?: number;
  /** Where the value at an index is in the file, such as "line 2001". */
  placeOf?: (index: number) => string | undefined;
}
