// The manifest of a split trace, which is a stored format. docs/formats.md lists its fields.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { invalidInput } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { type FormatName, FORMATS } from '../../formats/choose.js';
import { positive, unitEntries, whole } from '../../formats/trace-header.js';
import { TRACE_KINDS } from '../../trace/slice.js';
import { readJsonFile } from '../json-file.js';
import { MANIFEST_NAME, MAX_PARTS, partName, stateName } from './names.js';

export const MANIFEST_FORMAT = { format: 'selfsim-split', version: 1 } as const;

const finite = v.pipe(v.number(), v.finite(), v.minValue(0));
const object = v.pipe(
  v.unknown(),
  v.check((value) => !Array.isArray(value)),
  v.record(v.string(), v.unknown()),
);

export const digestEntries = { bytes: whole, sha256: v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/)) };

const partSchema = v.object({
  index: v.pipe(whole, v.ltValue(MAX_PARTS)),
  file: v.string(),
  start: finite,
  end: finite,
  rows: whole,
  load: v.optional(finite),
  ...digestEntries,
  state: v.optional(v.object({ file: v.string(), ...digestEntries })),
});

/** Other fields are passed over: a later release may add some and keep the version. */
const manifestSchema = v.object({
  format: v.literal(MANIFEST_FORMAT.format),
  version: v.literal(MANIFEST_FORMAT.version),
  model: object,
  seed: v.string(),
  streamVersion: whole,
  options: object,
  encoding: v.object({
    format: v.picklist(Object.keys(FORMATS) as FormatName[]),
    gzip: v.boolean(),
    options: object,
  }),
  unit: v.picklist(['slots', 'samples', 'seconds']),
  start: finite,
  end: finite,
  split: positive,
  trace: v.object({ kind: v.picklist([...TRACE_KINDS, 'flows']), start: finite, end: finite, ...unitEntries }),
  parts: v.array(partSchema),
});

export type Manifest = v.InferOutput<typeof manifestSchema>;
/** What is known before any part is made. */
export type ManifestHead = Omit<Manifest, 'parts'>;
export type Part = v.InferOutput<typeof partSchema>;

/** The first field that is at odds with the others. A file's name follows from its number, so none can leave the folder. */
function oddField({ start, end, trace, parts, encoding }: Manifest): string | undefined {
  if (!(start < end)) return 'end';
  if (!(trace.start < trace.end)) return 'trace.end';
  for (const [at, part] of parts.entries()) {
    const before = parts[at - 1] ?? { index: -1, end: start };
    const follows = part.index === before.index + 1 ? part.start === before.end : part.start > before.end;
    const holds = {
      index: part.index > before.index,
      file: part.file === partName(part.index, encoding),
      'state.file': !part.state || part.state.file === stateName(part.index),
      start: follows,
      end: part.end > part.start && part.end <= end,
    };
    const odd = Object.entries(holds).find(([, isRight]) => !isRight);
    if (odd) return `parts.${at}.${odd[0]}`;
  }
  return undefined;
}

export async function readManifest(folder: string): Promise<Manifest> {
  const path = join(folder, MANIFEST_NAME);
  // Opening a named pipe would wait for ever.
  if ((await stat(path).catch(() => undefined))?.isFile() === false)
    throw invalidInput(`${path} is not a regular file`);
  const json = await readJsonFile(path);
  const { format, version } = Object(json) as Record<string, unknown>;
  if (format !== MANIFEST_FORMAT.format) throw invalidInput(`${path} is not the manifest of a split trace`);
  if (typeof version === 'number' && version > MANIFEST_FORMAT.version) {
    const problem = `it is in version ${version} of the format, and this selfsim reads ${MANIFEST_FORMAT.version}`;
    throw invalidInput(`${path}: ${problem}: update selfsim to read it`);
  }
  const parsed = v.safeParse(manifestSchema, json, { abortEarly: true });
  const odd = parsed.success ? oddField(parsed.output) : v.getDotPath(parsed.issues[0]);
  if (!parsed.success || odd) throw invalidInput(`${path}: its ${quote(odd)} is damaged`);
  return parsed.output;
}

/** JSON with a line for each field and for each part. */
export function manifestText({ parts, ...head }: Manifest): string {
  const fields = Object.entries(head).map(([name, value]) => `  "${name}": ${JSON.stringify(value)},\n`);
  const lines = parts.map((part) => `\n    ${JSON.stringify(part)}`);
  return `{\n${fields.join('')}  "parts": [${lines.join(',')}\n  ]\n}\n`;
}

/** The number of the first part that the manifest does not list, unless it lists the whole trace. */
export function firstUnlisted({ parts, end }: Manifest): number | undefined {
  const gap = parts.findIndex(({ index }, at) => index !== at);
  if (gap >= 0) return gap;
  return parts.at(-1)?.end === end ? undefined : parts.length;
}
