// The request that each arrival becomes. A header or a body may hold a credential, so no message here quotes one.
import { invalidOption } from '../../base/errors.js';
import type { HttpDestination } from '../address.js';
import type { Batch } from '../batch.js';
import type { Columns } from './placeholders.js';
import { compileTemplate, percentEncode, splitTemplate, type Syntax, SYNTAXES } from './template.js';

export type HeaderList = string | readonly string[] | Record<string, string>;

/** The templates of a request, as data that can go to a thread. */
export interface RequestSpec {
  method: string;
  path: string;
  headers: [name: string, value: string][];
  body?: string;
}

export interface Request {
  method: string;
  path: string;
  /** Names and values in turn. */
  headers: string[];
  body?: Buffer;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const SET_BY_CLIENT = /^(content-length|transfer-encoding|keep-alive|upgrade|expect)$/i;

function headerPairs(given: unknown): RequestSpec['headers'] {
  const list = typeof given === 'string' ? [given] : given;
  const entries = Symbol.iterator in Object(list) ? [...(list as Iterable<unknown>)] : Object.entries(list ?? {});
  return entries.map((entry, index) => {
    const [name, value] = Array.isArray(entry) ? entry : (/^(.*?):(.*)$/s.exec(String(entry))?.slice(1) ?? []);
    if (typeof name !== 'string' || !TOKEN.test(name) || !['string', 'number'].includes(typeof value)) {
      throw invalidOption(`\`header\` number ${index + 1} must have a name and a value, as in "Accept: text/html"`);
    }
    if (SET_BY_CLIENT.test(name)) throw invalidOption(`\`header\` cannot set ${name}, which the HTTP client manages`);
    const text = String(value).trim();
    if (/[^\t -~]/.test(splitTemplate(text).literals.join(''))) {
      throw invalidOption(`the value of \`header\` number ${index + 1} must be printable ASCII, on one line`);
    }
    return [name, text];
  });
}

function valueOf(headers: RequestSpec['headers'], name: string): string | undefined {
  return headers.find(([other]) => other.toLowerCase() === name)?.[1];
}

function bodySyntax(contentType = ''): Syntax {
  const [type] = contentType.toLowerCase().split(';');
  if (/json/.test(type)) return SYNTAXES.json;
  if (/x-www-form-urlencoded/.test(type)) return SYNTAXES.form;
  return /xml|html/.test(type) ? SYNTAXES.xml : SYNTAXES.plain;
}

/** A body without placeholders goes as it is, since a test may well want to send a broken one. */
function checkJson(body: string, contentType: string): void {
  const { literals, placeholders } = splitTemplate(body);
  if (placeholders.length === 0 || !/[/+]json\s*(;|$)/i.test(contentType)) return;
  try {
    JSON.parse(literals.join('0'));
  } catch {
    throw invalidOption('the body is not valid JSON: mend it, or give another Content-Type with `header`');
  }
}

export function requestSpec(
  { path, authorization }: HttpDestination,
  { method, header, body }: { method?: string; header?: unknown; body?: string },
): RequestSpec {
  const headers = headerPairs(header);
  const verb = method?.toUpperCase() ?? (body === undefined ? 'GET' : 'POST');
  if (!TOKEN.test(verb) || verb === 'CONNECT') throw invalidOption('`method` must be such as GET, POST or PUT');
  if (authorization && valueOf(headers, 'authorization') !== undefined) {
    throw invalidOption('both `to` and `header` give an authorization: keep one');
  }
  const looksLikeJson = /^\s*[[{]/.test(splitTemplate(body ?? '').literals[0]);
  const defaults = {
    authorization,
    'user-agent': 'selfsim',
    'content-type': body === undefined ? undefined : looksLikeJson ? 'application/json' : 'text/plain; charset=utf-8',
  };
  for (const [name, value] of Object.entries(defaults)) {
    if (value !== undefined && valueOf(headers, name) === undefined) headers.push([name, value]);
  }
  if (body !== undefined) checkJson(body, valueOf(headers, 'content-type') ?? '');
  return { method: verb, path, headers, body };
}

/** Throws if a placeholder names nothing. The function that it returns throws a BadValue. */
export function compileRequest(spec: RequestSpec, trace: Columns): (batch: Batch, row: number) => Request {
  const path = compileTemplate(spec.path, SYNTAXES.url, trace, (literal) => percentEncode(literal, /[^!-~]+/g));
  const headers = spec.headers.flat().map((text) => compileTemplate(text, SYNTAXES.header, trace));
  const syntax = bodySyntax(valueOf(spec.headers, 'content-type'));
  const body = spec.body === undefined ? undefined : compileTemplate(spec.body, syntax, trace);
  return (batch, row) => ({
    method: spec.method,
    path: path(batch, row),
    headers: headers.map((header) => header(batch, row)),
    body: body && Buffer.from(body(batch, row)),
  });
}
