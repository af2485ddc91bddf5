// A log's paths and methods as those of requests. They are only ever written to a connection that `to` opened.
import { BadValue, type Value } from './placeholders.js';
import { percentEncode } from './template.js';

/** A proxy logs whole URLs. */
const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;
/** Apache and nginx log a byte that is not printable as \xHH. Apache puts a backslash before a quote or a backslash. */
const LOG_ESCAPE = /\\(?:x([\da-f]{2})|(["\\]))/gi;

/** The path and the query, with only what no request line may hold percent-encoded. It always begins with a slash. */
export function loggedPath(value: Value): string {
  const unescaped = String(value)
    .replace(SCHEME_AND_HOST, '')
    .replace(LOG_ESCAPE, (_, hex?: string, sign = '') => (hex ? `%${hex}` : encodeURIComponent(sign)));
  const path = percentEncode(unescaped, /[^!-~]+|\\/g);
  return path.startsWith('/') ? path : `/${path}`;
}

/** A log also holds what was no request, such as a TLS handshake. CONNECT would ask for a tunnel to another host. */
export function loggedMethod(value: Value): string {
  const method = String(value).toUpperCase();
  if (/^[A-Z][A-Z_-]*$/.test(method) && method !== 'CONNECT') return method;
  throw new BadValue('a value is no method that can be sent');
}
