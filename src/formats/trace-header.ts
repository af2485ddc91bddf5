// A trace's `TraceInfo` as a file stores it: first in a msgpack file, and in the metadata of a Parquet file.
import * as v from 'valibot';
import { quote } from '../base/text.js';
import type { TraceInfo } from '../trace/info.js';
import { type TraceKind, TRACE_KINDS } from '../trace/slice.js';
import { wordsSchema } from '../trace/words.js';
import type { Reading } from './reader.js';

export const FORMAT_NAME = 'selfsim';
const FORMAT_VERSION = 1;

export function toHeader(info: TraceInfo<TraceKind>): object {
  return { format: FORMAT_NAME, version: FORMAT_VERSION, ...info };
}

export const finite = v.pipe(v.number(), v.finite());
export const positive = v.pipe(finite, v.gtValue(0));
export const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const marks = v.pipe(
  v.array(v.object({ name: v.string(), type: v.picklist(['number', 'text']) })),
  v.check((list) => new Set(list.map(({ name }) => name)).size === list.length),
);

/** What the manifest of a split trace stores of it too. */
export const unitEntries = {
  slotsPerSecond: v.optional(positive),
  cell: v.optional(v.pipe(whole, v.gtValue(0))),
  interval: v.optional(positive),
  count: v.optional(v.picklist(['bytes', 'bits'])),
  marks: v.optional(marks),
  words: v.optional(wordsSchema),
  headings: v.optional(
    v.object({ time: v.optional(v.string()), size: v.optional(v.string()), value: v.optional(v.string()) }),
  ),
};

/** Other fields are passed over: a later release may add some and keep the version. */
const headerSchema = v.object({
  kind: v.picklist(TRACE_KINDS),
  start: finite,
  end: v.optional(finite),
  ...unitEntries,
  sizeless: v.optional(v.boolean()),
  link: v.optional(positive),
  epoch: v.optional(whole),
  startsAt: v.optional(finite),
  model: v.optional(v.record(v.string(), v.unknown())),
  seed: v.optional(v.string()),
  streamVersion: v.optional(whole),
});

export function parseHeader(header: Record<string, unknown>, reading: Reading): TraceInfo {
  const { version } = header;
  if (version !== FORMAT_VERSION) {
    const isNewer = typeof version === 'number' && version > FORMAT_VERSION;
    const problem = `the file is in version ${quote(version)} of the format, and this selfsim reads ${FORMAT_VERSION}`;
    throw reading.error(`${problem}: ${isNewer ? 'update selfsim to read it' : 'its header is damaged'}`);
  }
  const parsed = v.safeParse(headerSchema, header);
  if (!parsed.success) throw reading.error(`the header's ${quote(v.getDotPath(parsed.issues[0]))} is damaged`);
  return parsed.output;
}
