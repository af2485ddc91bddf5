// The folder of a split trace, read as the one file that would hold all of it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { invalidInput, SelfsimError } from '../../base/errors.js';
import { sumOf } from '../../base/numeric/sum.js';
import { counted } from '../../base/text.js';
import type { ByteReader } from '../../formats/byte-reader.js';
import { FORMATS } from '../../formats/choose.js';
import { detectReader } from '../../formats/detect.js';
import type { InputSettings, ReadSettings } from '../../formats/read-options.js';
import { type Contents, type PacketRows, peek, type Reader, Reading } from '../../formats/reader.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Block, CompactRuns } from '../../trace/slice.js';
import { digestOfFile, faultIn, faultInSize } from '../split/digest.js';
import { firstUnlisted, type Manifest, type Part, readManifest } from '../split/manifest.js';
import { MANIFEST_NAME, partName } from '../split/names.js';
import { openFile, type Opening } from './file.js';
import { openSparkFolder, SUCCESS_NAME } from './spark-folder.js';
import { shiftPackets } from './time-order.js';

interface OpenPart {
  contents: Contents;
  reading: Reading;
  /** The seconds to add to its times, besides its epoch. */
  offset: number;
}

/** selfsim wrote the parts, so their layout is known. */
const TABLE_OPTIONS = ['separator', 'decimal', 'dateOrder', 'skip', 'sizeColumn', 'timeUnit', 'where'] as const;
const HEADINGS = { runs: ['state', 'duration'], packets: ['time', 'size'], series: [], flows: [] };

/** The manifest says what a part holds, so nothing is guessed from its numbers, which may be few. */
function settingsFor({ trace, encoding: { format, options } }: Manifest, { segment }: ReadSettings): ReadSettings {
  if (trace.kind === 'series') return { input: 'series' };
  const { partOptions, holdsMarks } = FORMATS[format];
  if (partOptions) return partOptions(options);
  // A format with marks says what it holds, by its metadata or by its headings and the manifest's marks.
  return trace.kind !== 'packets' || holdsMarks ? {} : { input: 'times', segment };
}

async function readerFor({ trace, encoding }: Manifest, bytes: ByteReader, reading: Reading): Promise<Reader> {
  const { kind, marks = [], headings } = trace;
  const { holdsMarks, lacksHeadings } = FORMATS[encoding.format];
  if (kind === 'packets' && holdsMarks) reading.written = { marks, headings };
  if (!lacksHeadings) return detectReader(bytes, reading);
  const { readTextTable } = await import('../../formats/text-table/reader.js');
  reading.format = 'table';
  return () => readTextTable(bytes, reading, { headings: HEADINGS[trace.kind] });
}

function offsetOf({ trace, encoding, start, end }: Manifest, part: Part): number {
  if (!FORMATS[encoding.format].restartsClock) return 0;
  const secondsPerUnit = (trace.end - trace.start) / (end - start);
  return Number(((part.start - start) * secondsPerUnit).toPrecision(15));
}

/** For a part that is listed with no rows. Most readers refuse such a file, and a row in it must not be passed over. */
async function checkEmpty({ read, reading }: Opening): Promise<void> {
  const contents = await read().catch((error) => {
    if (!(error instanceof SelfsimError && error.code === 'INVALID_INPUT')) throw error;
  });
  const [block] = contents ? await peek<Block>(contents.blocks) : [];
  if (block) throw reading.error('the manifest lists 0 rows for it, so the manifest is damaged');
}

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
): AsyncGenerator<OpenPart, void> {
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
      const settings = { ...settingsFor(manifest, reading.options), needs: [], keep: ['rows' as const], signal };
      const chooseReader = readerFor.bind(null, manifest);
      const file = await openFile(join(folder, part.file), settings, chooseReader, manifest.encoding.gzip ? 1 : 0);
      try {
        if (part.rows === 0) await checkEmpty(file);
        else yield { contents: await file.read(), reading: file.reading, offset: offsetOf(manifest, part) };
      } finally {
        await file.close();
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

/** The end of a part cuts a run in two. So each block's last run is held back, and the next block may lengthen it. */
async function* withWholeRuns(blocks: AsyncIterable<CompactRuns>, start: number): AsyncGenerator<CompactRuns> {
  let held: { state: number; slots: number } | undefined;
  for await (const block of blocks) {
    const firstState = held?.state ?? block.firstState;
    const added = firstState === block.firstState ? 0 : 1;
    const all = new Float64Array(block.duration.length + added);
    all.set(block.duration, added);
    all[0] += held?.slots ?? 0;
    const duration = all.subarray(0, -1);
    held = { state: (firstState + duration.length) % 2, slots: all[duration.length] };
    const slots = sumOf(duration);
    if (duration.length > 0) yield { kind: 'runs', start, firstState, duration };
    start += slots;
  }
  if (held) yield { kind: 'runs', start, firstState: held.state, duration: Float64Array.of(held.slots) };
}

/** The blocks of all parts, on one clock and numbered as one series. */
async function* joinParts(
  first: OpenPart,
  others: AsyncIterable<OpenPart>,
  whole: TraceInfo,
  reading: Reading,
): AsyncGenerator<Block> {
  let values = whole.start;
  async function* blocksOf({ contents, offset, reading: own }: OpenPart): AsyncGenerator<Block> {
    if (contents.kind !== whole.kind)
      throw own.error(`it holds ${contents.kind}, and the parts before it ${whole.kind}`);
    const shift = offset + ((contents.info.epoch ?? 0) - (whole.epoch ?? 0));
    for await (const block of contents.blocks) {
      if (block.kind === 'runs') yield block;
      else if (block.kind === 'series') {
        yield { kind: 'series', start: values, value: block.value };
        values += block.value.length;
      } else {
        // A part's lines mean nothing in the whole.
        const { lineOf, ...packets }: PacketRows = block;
        yield shift === 0 ? packets : shiftPackets(packets, shift);
      }
    }
  }
  yield* blocksOf(first);
  // They are about how the format is read, and every part would repeat them.
  reading.notes.push(...first.reading.notes);
  for await (const part of others) yield* blocksOf(part);
}

export async function openFolder(folder: string, settings: InputSettings): Promise<Opening> {
  if (!existsSync(join(folder, MANIFEST_NAME))) {
    if (existsSync(join(folder, SUCCESS_NAME))) return openSparkFolder(folder, settings);
    const lacks = `has no ${MANIFEST_NAME} as a split trace does, nor the ${SUCCESS_NAME} of a finished Spark job`;
    throw invalidInput(`cannot read ${folder}: it is a folder, and ${lacks}`);
  }
  const manifest = await readManifest(folder);
  const reading = new Reading(folder, settings);
  const given = TABLE_OPTIONS.find((name) => settings[name] !== undefined);
  if (given) throw reading.error(`\`${given}\` is for tables, and this is a split trace: convert it to one file first`);
  const parts = openedParts(folder, manifest, reading, settings.signal);
  async function read(): Promise<Contents> {
    const { value: first } = await parts.next();
    if (!first) throw reading.error('the trace has no rows');
    reading.format = first.reading.format;
    reading.describe(`a split trace in ${counted(manifest.parts.length, 'part')}`);
    const info = infoOf(first.contents.info, manifest, reading);
    const joined = joinParts(first, parts, info, reading);
    const blocks = info.kind === 'runs' ? withWholeRuns(joined as AsyncIterable<CompactRuns>, info.start) : joined;
    return { ...first.contents, info, blocks, table: undefined, clock: undefined } as Contents;
  }
  return { reading, repeatable: true, read, close: async () => void (await parts.return(undefined)) };
}
