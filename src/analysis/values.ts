import { invalidInput } from '../errors.js';
import { quote } from '../text.js';

/** Checks what a caller gave as a series: one or more finite numbers. The result may be the caller's own array. */
export function checkedValues(values: ArrayLike<number>): Float64Array {
  const isList = Array.isArray(values) || (ArrayBuffer.isView(values) && 'length' in values);
  if (!isList) {
    const hint =
      'kind' in Object(values) ? '; a trace gives one by toArray(), with `bin` if it is runs or packets' : '';
    throw invalidInput(`the values must be an array or a typed array of numbers, not ${quote(values)}${hint}`);
  }
  if (values.length === 0) throw invalidInput('the series is empty: there is nothing to analyse');
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    const found = typeof values[i] === 'bigint' ? 'a bigint' : quote(values[i]);
    throw invalidInput(`the value at index ${i} is ${found}: every value must be a finite number`);
  }
  return values instanceof Float64Array ? values : Float64Array.from(values);
}
