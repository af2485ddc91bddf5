import { invalidOption } from '../errors.js';
import { alternatives, quote } from '../text.js';

/** Refuses a stored object whose version is not one from 1 to `newest`. One that states none is taken to be current. */
export function checkVersion(name: string, version: unknown, newest: number): void {
  const known = Array.from({ length: newest }, (_, index) => index + 1);
  if (version === undefined || known.includes(version as number)) return;
  const advice = typeof version === 'number' && version > newest ? ': it needs a newer selfsim' : '';
  throw invalidOption(`${name} must be ${alternatives(known.map(String))}, not ${quote(version)}${advice}`);
}
