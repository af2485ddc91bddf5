import { invalidOption } from '../errors.js';
import { quote } from '../text.js';

/** Refuses a stored object of another version. One that states none is taken to be current. */
export function checkVersion(name: string, version: unknown, current: number): void {
  if (version === undefined || version === current) return;
  const advice = typeof version === 'number' && version > current ? ': it needs a newer selfsim' : '';
  throw invalidOption(`${name} must be ${current}, not ${quote(version)}${advice}`);
}
