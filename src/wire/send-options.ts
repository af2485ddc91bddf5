import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { type Field, field, integer, real, seconds, text, toggle } from '../base/options/fields.js';
import type { Destination } from './address.js';
import type { HeaderList } from './http/request.js';

/** An option that may hold a credential. It is checked later, since the message of a field quotes the value. */
function unquoted<Input>(help: string, placeholder: string, repeatable = false): Field<Input, unknown> {
  return field({ help, accepts: 'given', placeholder, repeatable }, (value) => value);
}

export const playSchema = v.strictObject({
  to: v.optional(unquoted<string | URL>('udp://HOST:PORT, or an http or https URL; there is no default', 'url')),
  duration: v.optional(seconds('send this much of the trace; a model or a pipe needs this or `limit`')),
  limit: v.optional(integer('send at most this many packets or requests', { min: 1, max: 2 ** 48 })),
  speed: v.optional(real('play this many times as fast', { min: 1e-6, max: 1e9 }), 1),
  tolerance: v.optional(seconds('later than this counts as late (default: 1ms over UDP, 10ms over HTTP)')),
  keepGoing: v.optional(toggle('carry on when the destination refuses or cannot be reached')),
  dryRun: v.optional(toggle('check everything and state the rate, but send nothing')),
});

export const udpSchema = v.strictObject({
  overhead: v.optional(
    integer(
      "the bytes of a size that are not UDP payload (default: 46, or a capture's link header and 28; IPv6: 20 more)",
      { min: 0, max: 255 },
    ),
  ),
});

export const httpSchema = v.strictObject({
  path: v.optional(text("the mark that holds each request's path and query, as a log has them", 'mark')),
  method: v.optional(text('the HTTP method, or {{A_MARK}} (default: GET, or POST if there is a body)', 'name')),
  header: v.optional(
    unquoted<HeaderList>('a header, such as "Authorization: Bearer {{env:TOKEN}}"; repeatable', 'line', true),
  ),
  body: v.optional(
    unquoted<string>('the body; it, the URL and the headers can hold {{size}} or {{A_MARK}}', 'template'),
  ),
  bodyFile: v.optional(text('read that template from a file', 'file')),
  maxInFlight: v.optional(
    integer('skip a request that is due while this many are unanswered (default: 1000)', { min: 1, max: 65_535 }),
  ),
  timeout: v.optional(
    seconds('give a request up this long after it was due (default: 30s)', { min: 0.01, max: 86_400 }),
  ),
});

export const HTTP_DEFAULTS = { maxInFlight: 1000, timeout: 30 };
export const DEFAULT_TOLERANCE = { udp: 1e-3, http: 10e-3 };

export type WireSettings = v.InferOutput<typeof playSchema> &
  v.InferOutput<typeof udpSchema> &
  v.InferOutput<typeof httpSchema>;

/** Refuses the options of the other protocol, which would be passed over in silence. */
export function checkProtocolOptions({ protocol }: Destination, settings: WireSettings): void {
  const [other, schema] = protocol === 'udp' ? ['HTTP', httpSchema] : ['UDP', udpSchema];
  const unused = Object.keys(schema.entries).find((name) => settings[name as keyof WireSettings] !== undefined);
  if (unused) throw invalidOption(`\`${unused}\` is for ${other}, and \`to\` names ${protocol.toUpperCase()}`);
}
