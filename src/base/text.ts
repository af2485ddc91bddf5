import { isPromise } from 'node:util/types';

const LONGEST_QUOTE = 60;

/** A user's value as it appears in a message: short, on one line, and quoted if it is text. */
export function quote(value: unknown): string {
  if (isPromise(value)) return 'a promise, which needs await';
  if (Array.isArray(value) && value.length === 1 && typeof value[0] === 'string') return `[${quote(value[0])}]`;
  if (typeof value === 'object' && value !== null) return 'length' in value ? 'a list' : 'an object';
  if (typeof value !== 'string') return typeof value === 'function' ? 'a function' : String(value);
  return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
}

/** "a, b or c". */
export function alternatives(words: readonly (string | number)[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words.join('');
}

/** A number for people: whole numbers in full with separators, others to `digits` significant digits. */
export function figure(value: number, digits = 4): string {
  const whole = Number.isSafeInteger(value) || (Math.abs(value) >= 10 ** digits && Math.abs(value) < 1e15);
  // Not toLocaleString: loading the locale data takes longer than generating a short trace.
  return whole ? value.toFixed(0).replace(/\B(?=(\d{3})+$)/g, ',') : String(Number(value.toPrecision(digits)));
}

/** "1 packet", "1,500 packets". */
export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function signed(value: number, places: number): string {
  return `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(places)}`;
}

/** A change, with its sign: "+2.5%". */
export function percent(share: number): string {
  return `${signed(100 * share, 1)}%`;
}

/** Whether a mark's value is the path of a request, or its whole URL. */
export function isRequestPath(value: unknown): boolean {
  return /^(\/|https?:\/\/)/i.test(String(value));
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
