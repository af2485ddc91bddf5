import { basename, extname } from 'node:path';
import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { choice, toggle } from '../base/options/fields.js';
import { parseOptions } from '../base/options/parse.js';
import { alternatives, quote } from '../base/text.js';
import type { Format } from './format.js';
import { type FormatName, FORMATS } from './table.js';
import { type WriteOptions, writeOptionsSchema } from './write-options.js';

const NAMES = Object.keys(FORMATS) as FormatName[];

export const outputSchema = v.strictObject({
  format: v.optional(choice(`${alternatives(NAMES)} (default: by the extension, or else csv)`, NAMES)),
  gzip: v.optional(toggle('compress, as a name that ends in .gz does')),
  ...writeOptionsSchema.entries,
});

export type OutputOptions = v.InferInput<typeof outputSchema>;

/** How a trace is written. */
export interface Encoding {
  format: FormatName;
  gzip: boolean;
  options: WriteOptions;
}

export function formatOf(name: FormatName): Format {
  return FORMATS[name];
}

function byExtension(fileName: string): FormatName {
  const extension = extname(fileName).slice(1);
  const name = extension === '' ? 'csv' : NAMES.find((name) => formatOf(name).extensions.includes(extension));
  if (name) return name;
  const known = alternatives(NAMES.flatMap((name) => formatOf(name).extensions.map((known) => `.${known}`)));
  throw invalidOption(`the extension ${quote(`.${extension}`)} names no format: use ${known}, or give \`format\``);
}

/** The encoding that the options ask for, or else the one that the path's extension names. */
export function chooseEncoding(path: string, given: unknown): Encoding {
  if (typeof path !== 'string' || path === '') throw invalidOption(`the output must be a path, not ${quote(path)}`);
  const fileName = basename(path).toLowerCase();
  const parsed = parseOptions(outputSchema, given);
  const { format = byExtension(fileName.replace(/\.gz$/, '')), gzip = fileName.endsWith('.gz'), ...options } = parsed;
  for (const option of Object.keys(options) as (keyof WriteOptions)[]) {
    if (options[option] === undefined || formatOf(format).options?.includes(option)) continue;
    const takers = NAMES.filter((name) => formatOf(name).options?.includes(option));
    throw invalidOption(`\`${option}\` is an option of ${alternatives(takers)}, and the format is ${format}`);
  }
  // A manifest that names no precision has microseconds, so the default is stated.
  if (format === 'pcap') options.precision ??= 'ns';
  return { format, gzip, options };
}
