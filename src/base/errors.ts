import { getSystemErrorMap } from 'node:util';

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

/** A failure as data. Code decides by `cause` and `remedy`, never by the words. */
export interface Problem {
  /** What is wrong. Option names stand in backticks; the command shows them as flags. */
  says: string;
  /** Names the cause, where a caller treats it specially. */
  cause?: string;
  /** What the user can do about it. A caller whose user has no such option leaves it out. */
  remedy?: string;
  /** The file, line or part of the options in which it lies. */
  about?: string;
  /** The names in backticks are fields of a file, and so are shown in quotes and never as flags. */
  namesFields?: boolean;
}

/** Every failure that selfsim foresees. */
export class SelfsimError extends Error {
  override readonly name = 'SelfsimError';
  /** @internal */
  readonly problem: Problem;

  constructor(
    readonly code: ErrorCode,
    message: string | Problem,
    options?: ErrorOptions,
  ) {
    const problem = typeof message === 'string' ? { says: message } : message;
    const text = [problem.about, problem.says, problem.remedy].filter(Boolean).join(': ');
    super(problem.namesFields ? text.replaceAll('`', '"') : text, options);
    this.problem = problem;
  }
}

export function invalidOption(message: string | Problem): SelfsimError {
  return new SelfsimError('INVALID_OPTION', message);
}

export function invalidInput(message: string | Problem): SelfsimError {
  return new SelfsimError('INVALID_INPUT', message);
}

/** A foreseen error with some parts of its problem replaced. Any other error is returned as it is. */
export function restated(error: unknown, parts: Partial<Problem>): unknown {
  if (!(error instanceof SelfsimError)) return error;
  return new SelfsimError(error.code, { ...error.problem, ...parts }, { cause: error.cause });
}

export function aborted(signal?: AbortSignal): SelfsimError {
  return new SelfsimError('ABORTED', 'interrupted', { cause: signal?.reason });
}

export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}

/** An error in a worker, as data. Thrown across threads it would lose its code, and look like the worker's death. */
export interface Failure {
  /** `stack` is set for an error that selfsim did not foresee. */
  failure: { code: ErrorCode; message: string; problem?: Problem; stack?: string };
}

export function asFailure(error: unknown): Failure {
  const message = messageOf(error);
  if (error instanceof SelfsimError) return { failure: { code: error.code, message, problem: error.problem } };
  return { failure: { code: 'WORKER_FAILED', message, stack: (error as Error | undefined)?.stack } };
}

export function errorOf({ failure: { code, message, problem, stack } }: Failure): SelfsimError {
  return new SelfsimError(
    code,
    problem ?? message,
    stack ? { cause: Object.assign(new Error(message), { stack }) } : undefined,
  );
}

/** The words of a system error, such as "no space left on device", without its code, call and path. */
export function systemReason(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException | undefined)?.errno ?? 0)?.[1] ?? messageOf(error);
}
