// Turns the cells of one column into numbers: straight from the bytes where it can, and by way of text where it cannot.
import { epochFor } from '../reader.js';
import { type Mark, numeralOf } from './cells.js';
import { type DateOrder, instantOfDate } from './dates.js';
import { plainDecimal } from './decimal.js';

const POINT = 46;
const COMMA = 44;
const DAY = 86_400;

export interface CellReader {
  /** NaN sends the cell to `slow`. */
  fast(bytes: Uint8Array, start: number, end: number): number;
  /** Not finite for a cell that holds no number. */
  slow(cell: string): number;
  epoch: number;
}

/** Numbers divided by 10^`digits`, less `epoch`, which is taken from the whole seconds so that no digit is lost. */
export function numberReader(mark: Mark, digits = 0, epoch = 0): CellReader {
  const markByte = mark === 'point' ? POINT : COMMA;
  const scale = Number(`1e${digits}`);
  function afterEpoch(bytes: Uint8Array, start: number, end: number, markByte: number): number {
    let markAt = end;
    for (let at = start; at < end; at++) {
      if (bytes[at] === markByte) markAt = at;
      else if (bytes[at] < 48 || bytes[at] > 57) return NaN;
    }
    const split = markAt - digits;
    if (split <= start) return NaN;
    const fraction = split < end ? plainDecimal(bytes, split, end, markByte) / scale : 0;
    return plainDecimal(bytes, start, split, markByte) - epoch + fraction;
  }
  return {
    epoch,
    fast:
      epoch === 0
        ? (bytes, start, end) => plainDecimal(bytes, start, end, markByte) / scale
        : (bytes, start, end) => afterEpoch(bytes, start, end, markByte),
    slow(cell) {
      const numeral = numeralOf(cell, mark) ?? 'NaN';
      const exact = epoch === 0 ? NaN : afterEpoch(Buffer.from(numeral), 0, numeral.length, POINT);
      return Number.isNaN(exact) ? Number(numeral) / scale - epoch : exact;
    },
  };
}

/** Dates and times of day as seconds. `first` is the first of them. */
export function dateReader(first: number, order?: DateOrder): CellReader {
  const epoch = epochFor(first);
  let last = first;
  return {
    epoch,
    fast: () => NaN,
    slow(cell) {
      const instant = instantOfDate(cell, order);
      if (!instant) return NaN;
      // A time of day with no date starts again at midnight.
      last = first < DAY ? instant[0] + DAY * Math.max(0, Math.floor((last - instant[0]) / DAY + 0.5)) : instant[0];
      return last - epoch + instant[1];
    },
  };
}
