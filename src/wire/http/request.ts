// The request that each arrival becomes. A header or a body may hold a credential, so no message here quotes one.
import { invalidOption } from '../../base/errors.js';
import { isRequestPath, quote } from '../../base/text.js';
import type { HttpDestination } from '../address.js';
import type { Batch } from '../batch.js';
import { loggedMethod, loggedPath } from './logged.js';
import { type Columns, lookupOf } from './placeholders.js';
import { compileTemplate, percentEncode, splitTemplate, type Syntax, SYNTAXES, type Template } from './template.js';

export type HeaderList = string | readonly string[] | Record<string, string>;

/** The templates of a request, as data that can go to a thread. */
export interface RequestSpec {
  method: string;
  path: string;
  /** The marks that stand for the whole of those two. */
  methodMark?: string;
  pathMark?: string;
  headers: [name: string, value: string][];
  body?: string;
}

export interface Request {
  method: string;
  path: string;
  /** Names and values in turn. */
  headers: string[];
  body?: Buffer;
  /** Otherwise undici closes the connection after HEAD, and after GET or DELETE with a body. */
  reset: false;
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

export function valueOf(headers: RequestSpec['headers'], name: string): string | undefined {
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
  { method, path: pathMark, header, body }: { method?: string; path?: string; header?: unknown; body?: string },
): RequestSpec {
  const headers = headerPairs(header);
  const methodMark = /^\{\{([^{}]+)\}\}$/.exec(method ?? '')?.[1].trim();
  const verb = methodMark ? `{{${methodMark}}}` : (method?.toUpperCase() ?? (body === undefined ? 'GET' : 'POST'));
  if (!methodMark && (!TOKEN.test(verb) || verb === 'CONNECT')) {
    throw invalidOption('`method` must be such as GET, POST or PUT, or a mark as in {{method}}');
  }
  if (pathMark !== undefined && path !== '/') {
    throw invalidOption('`path` gives the whole path and query, so `to` must end after its host and port');
  }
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
  return { method: verb, path, methodMark, pathMark, headers, body };
}

/** The names between braces in the URL, the headers and the body. */
export function placeholdersOf({ path, headers, body = '' }: RequestSpec): string[] {
  return [path, ...headers.flat(), body].flatMap((text) => splitTemplate(text).placeholders);
}

/** Refuses marks that would make most of the requests wrong, as the first batches show. */
export function checkMarks({ path, methodMark, pathMark }: RequestSpec, first: Batch[]): void {
  function mostly(name: string, holds: (value: unknown) => boolean): boolean {
    const values = first.flatMap(({ marks }) => Array.from<unknown>(marks?.[name] ?? []));
    return values.filter(holds).length > values.length / 2;
  }
  const { literals, placeholders } = splitTemplate(path);
  const inPath = placeholders.filter(
    (_, index) =>
      !literals
        .slice(0, index + 1)
        .join('')
        .includes('?'),
  );
  const paths = inPath.find((name) => mostly(name, isRequestPath));
  if (paths !== undefined) {
    const says = `the values of {{${paths}}} are paths, and in \`to\` their slashes would be percent-encoded`;
    throw invalidOption({ says, remedy: `give \`path\` ${paths}, and end \`to\` after its host and port` });
  }
  const masked = [pathMark, methodMark].filter(
    (name) => name && mostly(name, (value) => value === 'other' || String(value).startsWith(`${name}-`)),
  );
  if (masked.length === 0) return;
  const says = `this trace lacks the real values of ${masked.map(quote).join(' and ')}`;
  throw invalidOption({ says, remedy: `fit its twin with \`verbatim\` ${masked.join()}` });
}

function compileMark(option: string, name: string, trace: Columns, make: typeof loggedPath): Template {
  if (!trace.marks?.some((mark) => mark.name === name && mark.type === 'text')) {
    const says = `\`${option}\` needs a mark of text, and this trace has none called ${quote(name)}`;
    throw invalidOption({ says, remedy: "`marks` keeps a file's columns" });
  }
  const lookup = lookupOf(name, trace);
  return (batch, row) => make(lookup(batch, row));
}

/** Throws if a placeholder names nothing. The function that it returns throws a BadValue. */
export function compileRequest(spec: RequestSpec, trace: Columns): (batch: Batch, row: number) => Request {
  const { methodMark, pathMark } = spec;
  const method = methodMark ? compileMark('method', methodMark, trace, loggedMethod) : (): string => spec.method;
  const path = pathMark
    ? compileMark('path', pathMark, trace, loggedPath)
    : compileTemplate(spec.path, SYNTAXES.url, trace, (literal) => percentEncode(literal, /[^!-~]+/g));
  const headers = spec.headers.flat().map((text) => compileTemplate(text, SYNTAXES.header, trace));
  const syntax = bodySyntax(valueOf(spec.headers, 'content-type'));
  const body = spec.body === undefined ? undefined : compileTemplate(spec.body, syntax, trace);
  return (batch, row) => ({
    method: method(batch, row),
    path: path(batch, row),
    headers: headers.map((header) => header(batch, row)),
    body: body && Buffer.from(body(batch, row)),
    reset: false,
  });
}
