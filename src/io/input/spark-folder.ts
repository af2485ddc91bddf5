// A folder of Parquet parts, as Spark writes it, read as one table.
import { readdir, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { counted } from '../../base/text.js';
import type { SeekableFile } from '../../formats/byte-reader.js';
import { LAYOUT_OPTIONS } from '../../formats/format.js';
import type { InputSettings } from '../../formats/read-options.js';
import { type Contents, Reading } from '../../formats/reader.js';
import { openSource } from '../source.js';
import type { Opening } from './file.js';

/** Spark writes this empty file last. */
export const SUCCESS_NAME = '_SUCCESS';

/** It is opened for each read, since a folder may have more parts than a process may have open files. */
async function seekablePart(path: string, reading: Reading, signal?: AbortSignal): Promise<SeekableFile> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || !path.endsWith('.parquet'))
    throw reading.error(`${path} is no Parquet file: write the folder as Parquet, or join its parts into one file`);
  async function readAt(position: number, length: number): Promise<Buffer> {
    const { file, close } = await openSource(path, signal);
    return (file as SeekableFile).readAt(position, length).finally(close);
  }
  return { size: stats.size, readAt };
}

export function openSparkFolder(folder: string, settings: InputSettings): Opening {
  const reading = new Reading(folder, settings);
  async function read(): Promise<Contents> {
    const given = LAYOUT_OPTIONS.find((name) => settings[name] !== undefined);
    if (given) throw reading.error(`\`${given}\` is for text, and this is a folder of Parquet parts`);
    // As in Spark, a name that begins with _ or . holds no rows. A folder such as day=1 holds further parts.
    const names = (await readdir(folder, { recursive: true }))
      .filter((name) => !name.split(sep).some((step) => /^[_.]/.test(step)) && !/=[^/\\]*$/.test(name))
      .sort(new Intl.Collator('en', { numeric: true }).compare);
    if (names.length === 0) throw reading.error('the folder has no parts');
    const parts = new Map<string, SeekableFile>();
    for (const path of names.map((name) => join(folder, name)))
      parts.set(path, await seekablePart(path, reading, settings.signal));
    reading.format = 'parquet';
    reading.describe(`a folder of ${counted(parts.size, 'part')}`);
    return (await import('../../formats/parquet/reader.js')).readParquet(parts, reading);
  }
  return { reading, repeatable: true, read, close: async () => undefined };
}
