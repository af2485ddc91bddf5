// JSON that a person has written: parsed within limits, and with errors that name the line and the mistake.
import { messageOf } from '../errors.js';
import { figure, quote } from '../text.js';
import { MAX_CONTAINERS, MAX_DEPTH, TOO_DEEP, TOO_MANY } from './nesting.js';

const MAX_FIELDS = 2 ** 21;

/** What people write that JSON does not allow. Each is matched at one position outside strings. */
const MISTAKES: [pattern: RegExp, problem: string][] = [
  [/```/y, 'JSON has no code fences'],
  [/\/[/*]|#/y, 'JSON has no comments'],
  [/['“”]/y, 'JSON takes only straight double quotes'],
  [/\b(NaN|Infinity|None|True|False)\b/y, 'JSON takes only finite numbers, and true, false and null in lower case'],
];
const MISTAKE_STARTS = "`/#'“”NITF";

/** Returns the error to throw for a problem at a place, such as "line 3". */
type MakeError = (problem: string, place?: string) => Error;

export function lineAt(text: string, position: number): string {
  let line = 1;
  for (let at = 0; at < position; at++) if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
  return `line ${line}`;
}

/** The position of the quote that closes the string at `start`, or of the end of its line if there is none. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at] !== '\n') at += text[at] === '\\' ? 2 : 1;
  return at;
}

function unescaped(name: string): string {
  try {
    return name.includes('\\') ? JSON.parse(`"${name}"`) : name;
  } catch {
    // Parsing the whole text reports the bad escape.
    return name;
  }
}

/**
 * Checks the text before `end` for the common mistakes, for the limits, and for a field that is given twice: JSON.parse
 * would keep the second, so that an edit to the first did nothing. Returns the name of the last field.
 */
function scan(text: string, end: number, makeError: MakeError): string | undefined {
  const errorAt = (at: number, problem: string): Error => makeError(problem, lineAt(text, at));
  /** For each open list or object, the names of its fields so far. */
  const open: (Set<string> | undefined)[] = [];
  let [containers, fields, previous, stringStart] = [0, 0, 0, 0];
  let lastField: string | undefined;
  for (let at = 0; at < end; at++) {
    const character = text[at];
    if (character <= ' ') continue;
    if (character === '"') {
      stringStart = at;
      at = endOfString(text, at);
    } else if (character === '{' || character === '[') {
      if (open.push(undefined) > MAX_DEPTH) throw errorAt(at, TOO_DEEP);
      if (++containers > MAX_CONTAINERS) throw errorAt(at, TOO_MANY);
    } else if (character === '}' || character === ']') {
      if (text[previous] === ',') throw errorAt(previous, 'JSON has no comma after the last item');
      open.pop();
    } else if (character === ':' && text[previous] === '"' && open.length > 0) {
      lastField = unescaped(text.slice(stringStart + 1, previous));
      const names = (open[open.length - 1] ??= new Set());
      if (names.has(lastField)) throw errorAt(stringStart, `${quote(lastField)} is given twice`);
      if (++fields > MAX_FIELDS) throw errorAt(at, `there may be at most ${figure(MAX_FIELDS)} fields`);
      names.add(lastField);
    } else if ((character < '0' || character > '9') && MISTAKE_STARTS.includes(character)) {
      for (const [pattern, problem] of MISTAKES) {
        pattern.lastIndex = at;
        if (pattern.test(text)) throw errorAt(at, problem);
      }
    }
    previous = at;
  }
  return lastField;
}

/** Node's message holds either the position or the text around it. */
function whereParsingStopped(error: unknown, text: string): number {
  const message = messageOf(error);
  const snippet = /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  const nearSnippet = snippet === undefined ? text.length : text.indexOf(snippet) + snippet.length / 2;
  return Number(/at position (\d+)/.exec(message)?.[1] ?? nearSnippet);
}

export function parseJson(text: string, makeError: MakeError): unknown {
  // First, because JSON.parse has no limits of its own.
  scan(text, text.length, makeError);
  try {
    return JSON.parse(text);
  } catch (error) {
    const at = whereParsingStopped(error, text);
    const field = scan(text, at, makeError);
    const near = field === undefined ? '' : `, in or after ${quote(field)}`;
    throw makeError(`the JSON is damaged or cut off${near}`, lineAt(text, at));
  }
}
