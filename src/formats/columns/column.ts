import { quote } from '../../text.js';
import { type Meaning, meaningOf } from './names.js';

/** Of a table or an array. */
export interface Column {
  /** From 0. */
  index: number;
  /** What stands above it, the name first. */
  headings: string[];
  type: 'number' | 'date' | 'text';
  /** The numbers of its first rows, or its dates as seconds; what is neither is left out. */
  sample: number[];
  /** The cells of a row that make up its date, where the day and the time are apart. */
  parts?: number[];
  /** Its first cell, if they are all such as "28.7 Mb/s". */
  withUnit?: string;
}

export function nameOf({ headings, index }: Column): string {
  return headings[0] ? quote(headings[0]) : String(index + 1);
}

export function means(column: Column, meaning: Meaning): boolean {
  return column.headings.some((heading) => meaningOf(heading) === meaning);
}
