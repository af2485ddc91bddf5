// One part of a split trace. The manifest says what it holds, so nothing is guessed from its numbers, which may be few.
import { join } from 'node:path';
import { SelfsimError } from '../../../base/errors.js';
import { ByteReader } from '../../../formats/byte-reader.js';
import { detectReader } from '../../../formats/detect.js';
import type { ReadSettings } from '../../../formats/read-options.js';
import { peek, type Reader, Reading } from '../../../formats/reader.js';
import { type Contents, loose } from '../loose.js';
import type { FormatName } from '../../../formats/choose.js';
import type { Manifest, Part } from '../../split/manifest.js';
import { inflated } from '../gunzip.js';
import { openSource } from '../../source.js';

export interface PartContents extends Contents {
  reading: Reading;
  /** The seconds to add to its times, besides its epoch. */
  offset: number;
}

/** Their times count from the start of their own file. */
const RELATIVE_FORMATS: readonly FormatName[] = ['ns2', 'ns3', 'mahimahi', 'ditg', 'mooncake'];
const WITHOUT_HEADINGS: readonly FormatName[] = ['txt', 'bellcore'];
const HEADINGS = { runs: ['state', 'duration'], packets: ['time', 'size'], series: [], flows: [] };
const WITH_MARKS: readonly FormatName[] = ['csv', 'jsonl'];

function settingsFor({ trace, encoding: { format, options } }: Manifest, { segment }: ReadSettings): ReadSettings {
  if (trace.kind === 'series') return { input: 'series' };
  if (format === 'mooncake') return { input: 'times', timeUnit: options.timestampUnit === 's' ? 's' : 'ms' };
  // These say what they hold, by their metadata or by their headings and the manifest's marks.
  const isDescribed = format === 'parquet' || WITH_MARKS.includes(format) || format.startsWith('ditg');
  return trace.kind !== 'packets' || isDescribed ? {} : { input: 'times', segment };
}

async function readerFor({ trace, encoding }: Manifest, bytes: ByteReader, reading: Reading): Promise<Reader> {
  if (!WITHOUT_HEADINGS.includes(encoding.format)) return detectReader(bytes, reading);
  const { readTextTable } = await import('../../../formats/text-table/reader.js');
  reading.format = 'table';
  return () => readTextTable(bytes, reading, { headings: HEADINGS[trace.kind] });
}

function offsetOf({ trace, encoding, start, end }: Manifest, part: Part): number {
  if (!RELATIVE_FORMATS.includes(encoding.format)) return 0;
  const secondsPerUnit = (trace.end - trace.start) / (end - start);
  return Number(((part.start - start) * secondsPerUnit).toPrecision(15));
}

/** `options` are those for the whole folder. The caller closes the part. */
export async function openPart(
  folder: string,
  manifest: Manifest,
  part: Part,
  options: ReadSettings,
  signal?: AbortSignal,
): Promise<PartContents & { close(): Promise<void> }> {
  const { name, chunks, close, file } = await openSource(join(folder, part.file), signal);
  try {
    const reading = new Reading(name, settingsFor(manifest, options));
    const { kind, marks = [], headings } = manifest.trace;
    if (kind === 'packets' && WITH_MARKS.includes(manifest.encoding.format)) reading.written = { marks, headings };
    const stored = new ByteReader(chunks, file);
    const bytes = manifest.encoding.gzip ? await inflated(stored, reading) : stored;
    const read = await readerFor(manifest, bytes, reading);
    return { ...loose(await read(bytes, reading)), reading, offset: offsetOf(manifest, part), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** For a part that is listed with no rows. Most readers refuse such a file, and a row in it must not be passed over. */
export async function checkEmpty(opening: ReturnType<typeof openPart>): Promise<void> {
  const part = await opening.catch((error) => {
    if (!(error instanceof SelfsimError && error.code === 'INVALID_INPUT')) throw error;
  });
  if (!part) return;
  const [block] = await peek(part.blocks).finally(part.close);
  if (block) throw part.reading.error('the manifest lists 0 rows for it, so the manifest is damaged');
}
