// The files of a split trace's folder.
import { type Encoding, FORMATS } from '../../formats/choose.js';

export const MANIFEST_NAME = 'manifest.json';

/** Every number has this many digits, so that the names sort in the order of time however far the trace is extended. */
const DIGITS = 5;
export const MAX_PARTS = 10 ** DIGITS;

const numbered = (index: number): string => String(index).padStart(DIGITS, '0');

export function partName(index: number, { format, gzip }: Pick<Encoding, 'format' | 'gzip'>): string {
  return `part-${numbered(index)}.${FORMATS[format].extensions[0]}${gzip ? '.gz' : ''}`;
}

/** The file for the model's state at the end of a part. */
export function stateName(index: number): string {
  return `state-${numbered(index)}.bin`;
}

/** Whether a split trace in some format could have a file of this name. */
export function isReservedName(name: string): boolean {
  return name === MANIFEST_NAME || new RegExp(`^(part|state)-\\d{${DIGITS}}\\.`).test(name);
}
