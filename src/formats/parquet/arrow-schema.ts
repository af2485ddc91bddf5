// Parquet has no type for a duration, so Arrow's writers store plain integers, and keep the unit in a copy of their own
// schema: a FlatBuffer in base64, laid out as Arrow's Message.fbs and Schema.fbs say.
import type { FileMetaData } from 'hyparquet';
import type { TimeUnit } from '../columns/headings.js';

/** The continuation marker and the length. */
const PREFIX_BYTES = 8;
const DURATION = 18;
const UNITS: TimeUnit[] = ['s', 'ms', 'us', 'ns'];

/** The unit of each column of durations, by its name. */
export function durationUnits({ key_value_metadata: pairs }: FileMetaData): Map<string, TimeUnit> {
  const bytes = Buffer.from(pairs?.find(({ key }) => key === 'ARROW:schema')?.value ?? '', 'base64');
  const target = (at: number): number => at + bytes.readUInt32LE(at);
  /** Where a table's field is, or NaN if it has its default. */
  function slot(table: number, field: number): number {
    const slots = table - bytes.readInt32LE(table);
    return table + ((4 + 2 * field < bytes.readUInt16LE(slots) && bytes.readUInt16LE(slots + 4 + 2 * field)) || NaN);
  }
  const units = new Map<string, TimeUnit>();
  try {
    const fields = target(slot(target(slot(target(PREFIX_BYTES), 2)), 1));
    for (let index = 0; index < bytes.readUInt32LE(fields); index++) {
      const field = target(fields + 4 + 4 * index);
      if (bytes[slot(field, 2)] !== DURATION) continue;
      const name = target(slot(field, 0));
      const unit = UNITS[bytes[slot(target(slot(field, 3)), 0)] ?? 1];
      units.set(bytes.toString('utf8', name + 4, name + 4 + Math.min(1000, bytes.readUInt32LE(name))), unit);
    }
  } catch (error) {
    // A file from another writer has no such schema.
    if ((error as Error).name !== 'RangeError') throw error;
  }
  return units;
}
