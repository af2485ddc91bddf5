// Limits on the shape of users' data, which keep recursive code from overflowing the stack or filling the memory.
import { invalidOption } from '../errors.js';
import { figure } from '../text.js';

/** The deepest valid spec has about ten levels. */
export const MAX_DEPTH = 64;
/** Of lists and objects. An empty one takes three bytes of JSON and about a hundred of memory. */
export const MAX_CONTAINERS = 2 ** 21;

export const TOO_DEEP = `lists and objects may be nested at most ${MAX_DEPTH} deep`;
export const TOO_MANY = `there may be at most ${figure(MAX_CONTAINERS)} lists and objects`;

/** Throws if one of the options contains itself or is past the limits. */
export function checkNesting(options: object): void {
  const ancestors = [options];
  let containers = 0;
  function check(name: string, value: unknown): void {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    if (ancestors.includes(value)) throw invalidOption(`in \`${name}\`, a list or object contains itself`);
    if (ancestors.length >= MAX_DEPTH) throw invalidOption(`in \`${name}\`, ${TOO_DEEP}`);
    if (++containers > MAX_CONTAINERS) throw invalidOption(`in \`${name}\`, ${TOO_MANY}`);
    ancestors.push(value);
    for (const item of Array.isArray(value) ? value : Object.values(value)) check(name, item);
    ancestors.pop();
  }
  for (const [name, value] of Object.entries(options)) check(name, value);
}

/** Shorter JSON takes little memory, whatever its shape. */
const LONG_JSON = 2 ** 16;

/** What makes `json` too costly to parse, if anything: its depth, or more than `most` lists, objects and keys. */
export function excessInJson(json: string, most = MAX_CONTAINERS): string | undefined {
  if (json.length < LONG_JSON) return undefined;
  for (let at = 0, depth = 0, parts = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
    } else if (character === ']' || character === '}') depth--;
    else if (character === '[' || character === '{' || character === ':') {
      if (character !== ':' && ++depth > MAX_DEPTH) return TOO_DEEP;
      if (++parts > most) return `there may be at most ${figure(most)} lists, objects and keys`;
    }
  }
  return undefined;
}
