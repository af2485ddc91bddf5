import { invalidOption, SelfsimError } from '../../src/base/errors.js';

/** Adds to an error about an option the part of the spec that it is in, such as "in `queue`". */
export function placed(place: string, error: unknown): unknown {
  const isAboutOption = error instanceof SelfsimError && error.code === 'INVALID_OPTION';
  return isAboutOption && place !== '' ? invalidOption(`${place}, ${error.message}`) : error;
}

export function within<Result>(place: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw placed(place, error);
  }
}

/** Returns a `catch` handler that names the field whose file could not be read. */
export function unreadable(field: string): (error: unknown) => never {
  return (error) => {
    const isAboutFile = error instanceof SelfsimError && error.code === 'INVALID_INPUT';
    throw isAboutFile ? invalidOption(`in \`${field}\`, ${error.message}`) : error;
  };
}
