import { SelfsimError } from '../base/errors.js';
import { figure } from '../base/text.js';
import type { Totals, Writer } from './format.js';

/** `problem` states the value, and says what the format takes. */
export function unrepresentable(format: string, time: number, problem: string): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', `${format} cannot hold the packet at ${time} s: ${problem}`);
}

export function tooLong(format: string, time: number, bytes: number, most: number): SelfsimError {
  return unrepresentable(format, time, `it has ${figure(bytes)} bytes, and the most is ${figure(most)}`);
}

/** For a format that counts time forwards: the packet is out of order, or more than `longest` s after `since`. */
export function mistimed(format: string, time: number, previous: number, since: number, longest: number): SelfsimError {
  const origin = since === previous ? `${since} s` : `the start at ${since} s`;
  const problem =
    time >= previous
      ? `it is ${figure(time - since, 10)} s after ${origin}, and the most is ${figure(longest, 10)} s`
      : `it follows ${previous} s, and times must be in order`;
  return unrepresentable(format, time, problem);
}

/** The footer of a format whose consumer rejects a trace, or hangs on it, unless it is long `enough`. */
export function refuseShort(format: string, needed: string, enough: (totals: Totals) => boolean): Writer['footer'] {
  return (totals) => {
    if (enough(totals)) return new Uint8Array();
    throw new SelfsimError('UNREPRESENTABLE', `the trace is too short for ${format}, which needs ${needed}`);
  };
}

export function refuseEmpty(format: string): Writer['footer'] {
  return refuseShort(format, 'at least one packet', ({ rows }) => rows > 0);
}
