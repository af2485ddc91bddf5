// Chooses the format that a trace is written in, and opens its writer.
import { basename, extname } from 'node:path';
import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { choice, toggle } from '../base/options/fields.js';
import { parseOptions } from '../base/options/parse.js';
import { alternatives, quote } from '../base/text.js';
import type { TraceInfo } from '../trace/info.js';
import { type TraceKind, type PacketsSlice, rowsOf } from '../trace/slice.js';
import type { Format, Settings } from './format.js';
import * as table from './table.js';
import type { Writer } from './writer.js';

type Written = Extract<(typeof table)[keyof typeof table], { kinds: unknown }>;
export type FormatName = Written['name'];
/** The intersection of the formats' own options. */
type OwnOptions<Each = Written> = (Each extends { options?: infer Own } ? (own: Own) => void : never) extends (
  all: infer All extends v.ObjectEntries,
) => void
  ? All
  : never;

const WRITTEN = Object.values(table).filter((format): format is Written => 'kinds' in format) as Format<FormatName>[];

/** The formats that can be written, by name. */
export const FORMATS = Object.fromEntries(WRITTEN.map((format) => [format.name, format])) as Record<FormatName, Format>;

/** "a, b or c": the formats that pass a test, for a message. */
export function formatsThat(test: (format: Format) => unknown): string {
  return alternatives(WRITTEN.filter(test).map(({ name }) => name));
}

const NAMES = WRITTEN.map(({ name }) => name);

export const outputSchema = v.strictObject({
  format: v.optional(choice(`${alternatives(NAMES)} (default: by the extension, or else csv)`, NAMES)),
  gzip: v.optional(toggle('compress, as a name that ends in .gz does')),
  ...(Object.assign({}, ...WRITTEN.map(({ options }) => options)) as OwnOptions),
});

export type OutputOptions = v.InferInput<typeof outputSchema>;

/** How a trace is written. */
export interface Encoding {
  format: FormatName;
  gzip: boolean;
  options: Settings<OwnOptions>;
}

function byExtension(fileName: string): FormatName {
  const extension = extname(fileName).slice(1) || 'csv';
  const format = WRITTEN.find(({ extensions }) => extensions.includes(extension));
  if (format) return format.name;
  const known = alternatives(WRITTEN.flatMap(({ extensions }) => extensions.map((known) => `.${known}`)));
  throw invalidOption(`the extension ${quote(`.${extension}`)} names no format: use ${known}, or give \`format\``);
}

/** The encoding that the options ask for, or else the one that the path's extension names. */
export function chooseEncoding(path: string, outputOptions: unknown): Encoding {
  if (typeof path !== 'string' || path === '') throw invalidOption(`the output must be a path, not ${quote(path)}`);
  const fileName = basename(path).toLowerCase();
  const parsed = parseOptions(outputSchema, outputOptions);
  const { format = byExtension(fileName.replace(/\.gz$/, '')), gzip = fileName.endsWith('.gz'), ...options } = parsed;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [option] of given) {
    const takes = ({ options = {} }: Format): boolean => option in options;
    if (!takes(FORMATS[format]))
      throw invalidOption(`\`${option}\` is an option of ${formatsThat(takes)}, and the format is ${format}`);
  }
  const fault = FORMATS[format].faultIn?.(options);
  if (fault) throw invalidOption(fault);
  const stated = Object.entries(FORMATS[format].defaults?.current ?? {});
  // The defaults come last in a manifest, and lose to what was given.
  return { format, gzip, options: Object.fromEntries([...given, ...stated, ...given]) };
}

function timed(info: TraceInfo<TraceKind>): TraceInfo<TraceKind> {
  if (info.kind !== 'series')
    throw invalidOption(`\`withTime\` is for a series, and this trace is ${info.kind}: leave it out, or give \`bin\``);
  if (!info.interval)
    throw invalidOption('`withTime` needs a time scale, and this series has none: give `interval` and `kind` series');
  return { ...info, withTime: true, ...(info.startsAt && { epoch: Math.floor(info.startsAt) }) };
}

/** The format's writer, which also counts the rows that would replay wrongly, and those that lose their marks. */
export async function openWriter({ format: name, options }: Encoding, info: TraceInfo<TraceKind>): Promise<Writer> {
  const { open, holdsMarks, picksMarks } = FORMATS[name];
  const writer = await open(options.withTime ? timed(info) : info, options);
  const lost = holdsMarks || picksMarks ? [] : (info.marks ?? []).map((mark) => quote(mark.name));
  const loss = `rows lost their marks (${lost.join(', ')}), which ${name} cannot hold; ${formatsThat((format) => format.holdsMarks)} would keep them`;
  return {
    ...writer,
    encode(block, out, countWarning, before) {
      writer.encode(block, out, countWarning, before);
      for (const check of writer.replayChecks ?? []) check(block as PacketsSlice, countWarning, before);
      if (lost.length > 0) countWarning(loss, rowsOf(block));
    },
  };
}
