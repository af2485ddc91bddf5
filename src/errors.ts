export type ErrorCode =
  /** An option is unknown, out of range, or at odds with another. */
  | 'INVALID_OPTION'
  /** A file or array is missing, damaged, ambiguous or past a limit. */
  | 'INVALID_INPUT'
  /** The trace holds a value that the chosen format cannot. */
  | 'UNREPRESENTABLE'
  | 'MISSING_DEPENDENCY'
  | 'CALIBRATION_FAILED'
  | 'OUTPUT_FAILED'
  | 'WORKER_FAILED'
  | 'CONNECTION_FAILED'
  | 'ABORTED';

/** Every failure that selfsim foresees. A message puts option names in backticks; the command shows them as flags. */
export class SelfsimError extends Error {
  override readonly name = 'SelfsimError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function invalidOption(message: string): SelfsimError {
  return new SelfsimError('INVALID_OPTION', message);
}

export function invalidInput(message: string): SelfsimError {
  return new SelfsimError('INVALID_INPUT', message);
}

export function aborted(signal?: AbortSignal): SelfsimError {
  return new SelfsimError('ABORTED', 'interrupted', { cause: signal?.reason });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An error in a worker as data: thrown, it would lose its code, and look like the death of that worker. */
export interface Failure {
  failure: { code: ErrorCode; message: string };
}

export function asFailure(error: unknown): Failure {
  return { failure: { code: error instanceof SelfsimError ? error.code : 'WORKER_FAILED', message: messageOf(error) } };
}

/** The words of a system error, such as "no space left on device", without its code, call and path. */
export function systemReason(error: unknown): string {
  return messageOf(error).replace(/^[A-Z]+: ([^,]+),.*$/s, '$1');
}
