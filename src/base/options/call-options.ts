// Options that say how a long call runs, and never change its result.
import * as v from 'valibot';
import { LOG_LEVELS } from '../log.js';
import { choice, field, integer } from './fields.js';

const MAX_WORKERS = 1024;

export const runSchema = v.strictObject({
  workers: v.optional(
    integer('worker threads; never changes the result (default: as many as the cores, memory and work allow)', {
      min: 1,
      max: MAX_WORKERS,
    }),
  ),
  logLevel: v.optional(choice(`JSON logs on standard error: ${LOG_LEVELS.join(', ')}`, LOG_LEVELS), 'silent'),
});

/** By its shape, as Node does, so that a signal from another realm or from jsdom passes. */
function isAbortSignal(value: unknown): value is AbortSignal {
  const { aborted, addEventListener } = Object(value) as AbortSignal;
  return typeof aborted === 'boolean' && typeof addEventListener === 'function';
}

export const signalField = v.optional(
  field<AbortSignal, AbortSignal>({ help: '', accepts: 'an AbortSignal' }, (value) =>
    isAbortSignal(value) ? value : undefined,
  ),
);

export function callbackField<Argument>(): v.OptionalSchema<v.GenericSchema<(argument: Argument) => void>, undefined> {
  type Callback = (argument: Argument) => void;
  const read = (value: unknown): Callback | undefined =>
    typeof value === 'function' ? (value as Callback) : undefined;
  return v.optional(field<Callback, Callback>({ help: '', accepts: 'a function' }, read));
}
