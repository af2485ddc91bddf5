import { createRequire } from 'node:module';

/** The path of a file under dist/, whether the caller runs from there or, as in the tests, from its source. */
export function builtFile(path: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${path}`);
}
