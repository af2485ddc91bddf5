// JSON that a person has written: parsed within limits, and with errors that name the line and the mistake.
import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { figure, quote } from '../text.js';
import { excessInJson, MAX_CONTAINERS, MAX_DEPTH, TOO_DEEP, TOO_MANY } from './nesting.js';

const MAX_FIELDS = 2 ** 21;

/** What people write that JSON does not allow, by the text at which the parser stops. */
const MISTAKES: [pattern: RegExp, problem: string][] = [
  [/^```/, 'JSON has no code fences'],
  [/^(\/[/*]|#)/, 'JSON has no comments'],
  [/^['“”]/, 'JSON takes only straight double quotes'],
  [/^-?(NaN|Infinity|None|True|False)\b/, 'JSON takes only finite numbers, and true, false and null in lower case'],
];

export function lineAt(text: string, position: number): string {
  return `line ${text.slice(0, position).split(/\r\n?|\n/).length}`;
}

/** Returns the error to throw for a problem at a place, such as "line 3". */
type MakeError = (problem: string, place?: string) => Error;

/** Throws at the first mistake, or where a limit is passed. */
function findMistake(text: string, makeError: MakeError): void {
  const { visit } = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
  function refuse(problem: string, line: number): never {
    throw makeError(problem, `line ${line + 1}`);
  }
  /** For each open list or object, the names of its fields so far. */
  const open: (Set<string> | undefined)[] = [];
  let [containers, fields] = [0, 0];
  let [lastField, lastSeparator] = ['', { offset: 0, line: 0 }];
  function begin(_offset: number, _length: number, line: number): void {
    if (open.push(undefined) > MAX_DEPTH) refuse(TOO_DEEP, line);
    if (++containers > MAX_CONTAINERS) refuse(TOO_MANY, line);
  }
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onSeparator: (_, offset, _length, line) => void (lastSeparator = { offset, line }),
    // JSON.parse would keep the second of two fields, so that an edit to the first did nothing.
    onObjectProperty(name, _offset, _length, line) {
      const names = (open[open.length - 1] ??= new Set());
      if (names.has(name)) refuse(`${quote(name)} is given twice`, line);
      if (++fields > MAX_FIELDS) refuse(`there may be at most ${figure(MAX_FIELDS)} fields`, line);
      names.add((lastField = name));
    },
    onError(_code, offset, _length, line) {
      if (/^,\s*[\]}]/.test(text.slice(lastSeparator.offset, offset + 1)))
        refuse('JSON has no comma after the last item', lastSeparator.line);
      const mistake = MISTAKES.find(([pattern]) => pattern.test(text.slice(offset)))?.[1];
      refuse(mistake ?? `the JSON is damaged or cut off${lastField && `, in or after ${quote(lastField)}`}`, line);
    },
  };
  visit(text, visitor, { disallowComments: true });
}

/** NaN if they are nested too deep. */
function countFields(value: unknown, depth = 0): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth === MAX_DEPTH) return NaN;
  const items = Object.values(value);
  return items.reduce((count, item) => count + countFields(item, depth + 1), Array.isArray(value) ? 0 : items.length);
}

/** Sound JSON does not load jsonc-parser, which takes a tenth of a short command's time. */
export function parseJson(text: string, makeError: MakeError): unknown {
  try {
    const value: unknown = excessInJson(text) ? undefined : JSON.parse(text);
    // Outside strings there is a colon for each field, unless a field is given twice.
    const colons = (): number => text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[^:"]+/g, '').length;
    if (value !== undefined && countFields(value) === colons()) return value;
  } catch {
    // `findMistake` says where.
  }
  findMistake(text, makeError);
  return JSON.parse(text);
}
