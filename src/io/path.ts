import { fileURLToPath } from 'node:url';

/** By its shape, as Node does, so that a URL from another realm passes. */
export function isUrl(value: unknown): value is URL {
  const { href, protocol } = Object(value) as URL;
  return typeof href === 'string' && typeof protocol === 'string';
}

export function pathOf(target: string | URL): string {
  return isUrl(target) && target.protocol === 'file:' ? fileURLToPath(target.href) : (target as string);
}

/** The path of an input, if it has one. A file's stream has, and so has the trace that `readTrace` returns. */
export function pathOfInput(input: unknown): string | undefined {
  const path = typeof input === 'string' || isUrl(input) ? input : (input as { path?: unknown } | null)?.path;
  return typeof path === 'string' || isUrl(path) ? String(pathOf(path)) : undefined;
}
