import { SelfsimError } from '../errors.js';
import type { Writer } from './format.js';

/** `problem` goes on from "the packet at 1.5 s", and says what the format takes. */
export function unrepresentable(format: string, time: number, problem: string): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', `${format} cannot hold the packet at ${time} s: ${problem}`);
}

/** For a trace that the format's consumer would reject or hang on. */
export function tooShort(format: string, needed: string): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', `the trace is too short for ${format}, which needs ${needed}`);
}

/** The footer of a format whose consumer cannot replay an empty file. */
export function needsPacket(format: string): Writer['footer'] {
  return ({ rows }) => {
    if (rows === 0) throw tooShort(format, 'at least one packet');
    return new Uint8Array();
  };
}
