// What can stand between {{ and }} in a request's URL, headers and body.
import { invalidOption } from '../../base/errors.js';
import { deriveKey } from '../../base/random/key.js';
import { alternatives, figure } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Batch } from '../batch.js';

/** A number that is missing is NaN. */
export type Value = string | number;
export type Lookup = (batch: Batch, row: number) => Value;
/** What the placeholders need to know of a trace. */
export type Columns = Pick<TraceInfo, 'marks' | 'headings' | 'sizeless' | 'seed'>;

/** A value that no request can be made of. The request is counted as failed, under this message. */
export class BadValue extends Error {
  override readonly name = 'BadValue';
}

export function isBadValue(error: unknown): error is BadValue {
  return (error as Error | undefined)?.name === 'BadValue';
}

const MAX_FILL_BYTES = 2 ** 26;
const MAX_WORDS = 2 ** 22;
/** Short and common, so that a language model's tokenizer is likely to make one token of each. */
const WORDS = (
  'the and for are but not you all can had was one our out day get has him his how man new now old see two way who ' +
  'boy did its let put say she too use air big car cat dog end eye far few fun job key law low map red run sea set ' +
  'sun ten top try war win yes yet'
).split(' ');

function checkedCount(count: Value, max: number, unit: string): number {
  if (Number(count) >= 0 && Number(count) <= max) return Math.round(Number(count));
  throw new BadValue(`a count of ${unit} is missing, negative or above ${figure(max)}`);
}

/** Each request of each seed has words of its own, so that a server's prefix cache does not spare it work. */
function words(count: number, sequence: number, key: number): string {
  const text = Buffer.allocUnsafe(4 * count).fill(' ');
  // Marsaglia's xorshift32, from a state that is never 0.
  let state = Math.imul(sequence + 1, 0x9e3779b1) ^ key || 1;
  for (let at = 0; at < text.length; at += 4) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const word = WORDS[(state >>> 8) % WORDS.length];
    for (let letter = 0; letter < 3; letter++) text[at + letter] = word.charCodeAt(letter);
  }
  return text.toString('latin1', 0, Math.max(0, text.length - 1));
}

/** A mark takes the place of a built-in name that is the same. */
function columnsOf({ marks = [], headings, sizeless }: Columns): Map<string, Lookup> {
  const columns = new Map<string, Lookup>([
    ['sequence', (batch, row) => batch.firstSequence + row],
    ['time', (batch, row) => Math.round(batch.time[row] * 1e9) / 1e9],
    ['source', (batch, row) => batch.source[row]],
  ]);
  for (const name of sizeless ? [] : ['size', headings?.size ?? 'size']) {
    columns.set(name, (batch, row) => batch.size[row]);
  }
  for (const { name } of marks) columns.set(name, (batch, row) => batch.marks?.[name][row] ?? '');
  return columns;
}

/** `placeholder` is the text between the braces. */
export function lookupOf(placeholder: string, trace: Columns): Lookup {
  const columns = columnsOf(trace);
  const whole = columns.get(placeholder);
  if (whole) return whole;

  const [, maker, name = placeholder] = /^(env|fill|words):\s*(.*)$/s.exec(placeholder) ?? [];
  if (maker === 'env') {
    const value = process.env[name];
    if (!value) throw invalidOption(`{{${placeholder}}}: the environment variable ${name} is not set, or is empty`);
    return () => value;
  }
  const count = maker && /^\d+$/.test(name) ? (): number => Number(name) : columns.get(name);
  if (!count) {
    const known = alternatives([...columns.keys()]);
    const remedy = name === 'size' ? '`sizeColumn` or `packetSize` gives it sizes' : "`marks` keeps a file's columns";
    throw invalidOption(`{{${placeholder}}} names nothing in this trace: use ${known}; ${remedy}`);
  }
  if (trace.marks?.some((mark) => mark.name === name && mark.type === 'text')) {
    throw invalidOption(`{{${placeholder}}} needs a number, and the mark ${name} is text`);
  }
  if (maker === 'fill') return (batch, row) => 'x'.repeat(checkedCount(count(batch, row), MAX_FILL_BYTES, 'bytes'));
  const [key] = deriveKey(trace.seed ?? '');
  return (batch, row) => words(checkedCount(count(batch, row), MAX_WORDS, 'words'), batch.firstSequence + row, key);
}
