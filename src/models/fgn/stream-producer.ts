import { createTransfer } from '../marginal/transfer.js';
import type { Producer, Span } from '../producer.js';
import type { Bank } from './bank.js';
import { Integral } from './integral.js';
import { accumulate, type PostProcessing } from './post-processing.js';
import { Stream } from './stream.js';

export interface StreamParameters extends PostProcessing {
  bank: Bank;
}

/**
 * Where `Integral` cannot compute a running sum, it is handed over: `merge` returns the total of each group that ends
 * in the slice, and `fixup` receives the sum before the group in which the slice starts. Adding group by group makes
 * the rounding independent of the slice length.
 */
export function createProducer(parameters: StreamParameters, key: Uint32Array): Producer<number[], number | undefined> {
  const { bank, mean, sd, mapping, cumulative } = parameters;
  const stream = new Stream(bank, key, mean, sd);
  const { groupLength } = stream;
  const transfer = mapping && createTransfer(mapping);
  let integral: Integral | undefined;
  /** The groups generated last, which slices shorter than a group share. */
  let held: (Span & { values: Float64Array }) | undefined;

  /** Generates the groups, calls `visit` with each in turn, and returns them all. */
  function makeGroups(first: number, end: number, visit?: (values: Float64Array, group: number) => void): Float64Array {
    held = undefined;
    const values = stream.groups(first, end - first);
    for (let group = first, at = 0; group < end; group++, at += groupLength) {
      const own = values.subarray(at, at + groupLength);
      transfer?.(own, group * groupLength);
      visit?.(own, group);
    }
    return values;
  }

  function summed(first: number, end: number, initial?: number): Float64Array {
    if (initial !== undefined) {
      let before = initial;
      return makeGroups(first, end, (values) => (before = accumulate(values, before)));
    }
    const sums = (integral ??= new Integral(stream));
    return makeGroups(first, end, (values, group) => accumulate(values, sums.before(group)));
  }

  return {
    merge({ span: { from, to } }) {
      const totals: number[] = [];
      makeGroups(Math.floor(from / groupLength), Math.floor(to / groupLength), (values) =>
        totals.push(accumulate(values, 0)),
      );
      return totals;
    },

    fixup({ span, wanted, initial }) {
      if (!held || wanted.from < held.from || wanted.to > held.to) {
        const first = Math.floor((initial === undefined ? wanted : span).from / groupLength);
        const end = Math.floor((wanted.to - 1) / groupLength) + 1;
        const values = cumulative ? summed(first, end, initial) : makeGroups(first, end);
        held = { from: first * groupLength, to: end * groupLength, values };
      }
      const value = held.values.subarray(wanted.from - held.from, wanted.to - held.from);
      return { block: { kind: 'series', start: wanted.from, value } };
    },
  };
}
