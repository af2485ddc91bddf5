// Text with placeholders. Each value is escaped for the place where it stands, so that a log's text stays text.
import type { Batch } from '../batch.js';
import { BadValue, type Columns, lookupOf, type Value } from './placeholders.js';

export type Template = (batch: Batch, row: number) => string;
type Escape = (value: Value) => string;
/** Chooses the escape of a placeholder from the template's own text before it. */
export type Syntax = (before: string) => Escape;

const PLACEHOLDER = /\{\{([^{}"\r\n]+)\}\}/;

const plain: Escape = (value) => (typeof value === 'number' && !Number.isFinite(value) ? '' : String(value));

/** Writes each match as the %XX of its UTF-8 bytes. Unlike encodeURIComponent, this takes half a surrogate pair too. */
export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

const urlComponent: Escape = (value) => percentEncode(plain(value), /[^\w.~-]+/g);

/** Servers resolve . and .. even when they are percent-encoded, so no escape would keep the request in its path. */
const pathSegment: Escape = (value) => {
  if (value === '.' || value === '..') throw new BadValue('a value of . or .. cannot stand in the path');
  return urlComponent(value);
};

const jsonValue: Escape = (value) => JSON.stringify(value);
const jsonStringPart: Escape = (value) => JSON.stringify(plain(value)).slice(1, -1);
/** XML 1.0 cannot hold these, even as references (section 2.2). */
const NOT_IN_XML = /[^\t\n\r -\ufffd]/g;
/** A parser would turn a raw line break or tab into other white space. */
const xmlText: Escape = (value) =>
  plain(value)
    .replace(NOT_IN_XML, '\ufffd')
    .replace(/[<>&"'\t\n\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function endsInJsonString(text: string): boolean {
  return text.replace(/\\./gs, '').split('"').length % 2 === 0;
}

export const SYNTAXES = {
  url: (before) => (before.includes('?') ? urlComponent : pathSegment),
  header: () => (value) => percentEncode(plain(value), /[^ -~]+/g),
  json: (before) => (endsInJsonString(before) ? jsonStringPart : jsonValue),
  form: () => urlComponent,
  xml: () => xmlText,
  plain: () => plain,
} satisfies Record<string, Syntax>;

/** The template's own text, and between each two pieces of it the name of a placeholder. */
export function splitTemplate(text: string): { literals: string[]; placeholders: string[] } {
  const parts = text.split(PLACEHOLDER);
  return {
    literals: parts.filter((_, index) => index % 2 === 0),
    placeholders: parts.filter((_, index) => index % 2 === 1).map((name) => name.trim()),
  };
}

/** `encodeLiteral` is applied to the template's own text. */
export function compileTemplate(
  text: string,
  syntax: Syntax,
  trace: Columns,
  encodeLiteral = (literal: string): string => literal,
): Template {
  const { literals, placeholders } = splitTemplate(text);
  const [head, ...tails] = literals.map(encodeLiteral);
  const slots = placeholders.map((name, index) => ({
    lookup: lookupOf(name, trace),
    escape: syntax(literals.slice(0, index + 1).join('')),
    tail: tails[index],
  }));
  return (batch, row) => {
    let filled = head;
    for (const { lookup, escape, tail } of slots) filled += escape(lookup(batch, row)) + tail;
    return filled;
  };
}
