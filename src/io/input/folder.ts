// The folder of a split trace, read as the one file that would hold all of it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { invalidInput } from '../../base/errors.js';
import type { Reading } from '../../formats/reader.js';
import type { Contents } from './loose.js';
import { digestOfFile, faultIn, faultInSize } from '../split/digest.js';
import { firstUnlisted, type Manifest, type Part, readManifest } from '../split/manifest.js';
import { MANIFEST_NAME, partName } from '../split/names.js';
import { counted } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import { joinParts } from './folder/join-parts.js';
import { checkEmpty, openPart, type PartContents } from './folder/open-part.js';

/** selfsim wrote the parts, so their layout is known. */
const TABLE_OPTIONS = ['separator', 'decimal', 'dateOrder', 'skip', 'sizeColumn', 'timeUnit', 'where'] as const;

/** Throws, unless `partial` is set and there are parts before this one. */
function stopAt(index: number, fault: string, { encoding }: Manifest, reading: Reading): void {
  const problem = `${partName(index, encoding)} ${fault}`;
  if (!reading.options.partial || index === 0) {
    const otherwise = index === 0 ? '' : `, and \`partial\` reads the ${counted(index, 'part')} before it`;
    throw reading.error(`${problem}; the generate command that made the folder completes it${otherwise}`);
  }
  reading.report({
    code: 'cut-off',
    says: `${problem}, so the trace is read only as far as the ${counted(index, 'part')} before it`,
  });
}

/** The parts that are there, with the right sizes. A missing one is thus found at once, and not after hours of reading. */
async function presentParts(folder: string, manifest: Manifest, reading: Reading): Promise<Part[]> {
  const unlisted = firstUnlisted(manifest);
  const parts = manifest.parts.slice(0, unlisted);
  for (const part of parts) {
    const fault = await faultInSize(join(folder, part.file), part);
    if (!fault) continue;
    stopAt(part.index, fault, manifest, reading);
    return parts.slice(0, part.index);
  }
  if (unlisted !== undefined) stopAt(unlisted, 'has not been made yet', manifest, reading);
  return parts;
}

/** No row of a part is used before its digest has been checked. That is done while the part before it is read. */
async function* openedParts(
  folder: string,
  manifest: Manifest,
  reading: Reading,
  signal?: AbortSignal,
): AsyncGenerator<PartContents> {
  const parts = await presentParts(folder, manifest, reading);
  const left = new AbortController();
  const stop = signal ? AbortSignal.any([signal, left.signal]) : left.signal;
  const check = async (part?: Part): Promise<string | undefined> =>
    part && faultIn(join(folder, part.file), part, (path) => digestOfFile(path, stop));
  let checking = check(parts[0]);
  try {
    for (const part of parts) {
      const fault = await checking;
      if (fault) return stopAt(part.index, fault, manifest, reading);
      checking = check(parts[part.index + 1]);
      // If the caller leaves now, nobody waits for it.
      checking.catch(() => undefined);
      const opening = openPart(folder, manifest, part, reading.options, signal);
      if (part.rows === 0) {
        await checkEmpty(opening);
        continue;
      }
      const { close, ...contents } = await opening;
      try {
        yield contents;
      } finally {
        await close();
      }
    }
  } finally {
    left.abort();
  }
}

/** The first part says what a file of its format knows. The manifest adds the units, and where the whole ends. */
function infoOf(first: TraceInfo, { trace }: Manifest, reading: Reading): TraceInfo {
  const { kind, start, end, marks, headings, ...units } = trace;
  const { end: firstEnd, ...info } = { ...first, ...(first.kind === kind && units) };
  if (firstEnd === undefined) return info;
  // A series in a format that has no place for its start begins at 0.
  const offset = info.kind === 'packets' ? 0 : info.start - start;
  return { ...info, start: start + offset, ...(!reading.options.partial && { end: end + offset }) };
}

export async function openFolder(
  folder: string,
  reading: Reading,
  signal?: AbortSignal,
): Promise<{ contents: Contents; close(): Promise<void> }> {
  if (!existsSync(join(folder, MANIFEST_NAME))) {
    throw invalidInput(`cannot read ${folder}: it is a folder, and has no ${MANIFEST_NAME} as a split trace does`);
  }
  const manifest = await readManifest(folder);
  const given = TABLE_OPTIONS.find((name) => reading.options[name] !== undefined);
  if (given) throw reading.error(`\`${given}\` is for tables, and this is a split trace: convert it to one file first`);
  const parts = openedParts(folder, manifest, reading, signal);
  const close = async (): Promise<void> => void (await parts.return(undefined));
  const { value: first } = await parts.next();
  if (!first) throw reading.error('the trace has no rows');
  reading.format = first.reading.format;
  reading.describe(`a split trace in ${counted(manifest.parts.length, 'part')}`);
  const info = infoOf(first.info, manifest, reading);
  const { sizeless, defaultSize, areFrames, column, unit } = first;
  const blocks = joinParts(first, parts, info, reading);
  return { contents: { info, blocks, sizeless, defaultSize, areFrames, column, unit }, close };
}
