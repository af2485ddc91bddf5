import { createRequire } from 'node:module';
import { messageOf, SelfsimError } from './errors.js';

/** The path of a file under dist/, such as a kernel or a worker's entry. */
export function builtFile(path: string): string {
  try {
    return createRequire(import.meta.url).resolve(`#dist/${path}`);
  } catch (cause) {
    const remedy = 'If a bundler has taken selfsim in, mark the package as external; otherwise install it again';
    const reason = messageOf(cause).split('\n')[0];
    throw new SelfsimError('MISSING_DEPENDENCY', `selfsim cannot find its own ${path} (${reason}). ${remedy}`, {
      cause,
    });
  }
}
