// Reads a results file back, as it was written or as a spreadsheet has saved it. A row is identified by its seed.
import type { ByteReader } from '../../src/formats/byte-reader.js';
import { folded } from '../../src/formats/columns/names.js';
import type { Reading } from '../../src/formats/reader.js';
import { isNoValue, type Mark, numeralOf } from '../../src/formats/text-table/cells.js';
import { decoderFor, narrowed } from '../../src/formats/text-table/encoding.js';
import { type Head, type HeadRow, headRows } from '../../src/formats/text-table/separator.js';
import { type Separator, SEPARATORS } from '../../src/formats/text-table/splitter.js';
import { quote } from '../../src/base/text.js';
import { HEADINGS, inertText } from './csv.js';
import { RUN_SEED, STAMP, SWEEP_VERSION } from './identity.js';

/** The headings are looked for in this many rows, since people add titles. */
const TOP_ROWS = 20;

interface Expected {
  headings: readonly string[];
  /** The headings of the measured values. */
  columns: readonly string[];
  stamp: string;
  /** The version that the spec states. Without one, rows of any one version will do. */
  version?: number;
  seeds: ReadonlySet<string>;
}

export interface SavedRow {
  seed: string;
  values: (number | null)[];
  note: string;
}

interface Saved {
  rows: SavedRow[];
  /** That of all the rows. */
  version?: number;
  /** The file also has lines or columns that a sweep does not write. */
  hasAdditions: boolean;
}

const lineOf = ({ linesBefore }: HeadRow): string => `line ${linesBefore + 1}`;

function isHeader({ cells }: HeadRow): boolean {
  return [HEADINGS.seed, HEADINGS.stamp].every((heading) => cells.map(folded).includes(heading));
}

function rowsOf(head: Head, reading: Reading): HeadRow[] {
  const separators = Object.keys(SEPARATORS).filter((name) => name !== 'space') as Separator[];
  const separator = separators.find((candidate) => headRows(head, candidate, TOP_ROWS).some(isHeader));
  if (separator) return headRows(head, separator, Infinity);
  throw reading.error(`it has no columns "${HEADINGS.seed}" and "${HEADINGS.stamp}", so it is not a sweep's results`);
}

/** The index of each expected heading's column. */
function placesOf(header: HeadRow, expected: Expected, reading: Reading): Map<string, number> {
  const found = header.cells.map(folded);
  const places = new Map(expected.headings.map((heading) => [heading, found.indexOf(folded(heading))]));
  for (const heading of expected.columns) {
    if (places.get(heading) === -1) throw reading.error(`it has no column ${quote(heading)}`, lineOf(header));
    if (places.get(heading) !== found.lastIndexOf(folded(heading))) {
      throw reading.error(`it has the column ${quote(heading)} twice`, lineOf(header));
    }
  }
  return places;
}

/** A sweep writes points and never groups digits, so a comma is decimal unless some cell rules that out. */
function markOf(cells: string[]): Mark {
  const commas = cells.filter((cell) => cell.includes(','));
  const fitsOnlyPoint = (cell: string): boolean => !numeralOf(cell, 'comma') && Boolean(numeralOf(cell, 'point'));
  const fitsOnlyComma = (cell: string): boolean => !numeralOf(cell, 'point') && Boolean(numeralOf(cell, 'comma'));
  if (commas.some(fitsOnlyComma)) return 'comma';
  return commas.length === 0 || cells.some(fitsOnlyPoint) ? 'point' : 'comma';
}

function checkRow(row: HeadRow, seed: string, stamp: string, expected: Expected, reading: Reading): void {
  const refuse = (problem: string): Error => reading.error(problem, lineOf(row));
  const [, version, method] = STAMP.exec(stamp) ?? [];
  if (Number(version) > SWEEP_VERSION) throw refuse('it was written by a newer selfsim');
  if (!STAMP.test(stamp)) throw refuse(`"${HEADINGS.stamp}" must be such as ${expected.stamp}, not ${quote(stamp)}`);
  if (!RUN_SEED.test(seed)) throw refuse(`"${HEADINGS.seed}" must be s and 16 hexadecimal digits, not ${quote(seed)}`);
  if (!expected.seeds.has(seed)) {
    throw refuse('the spec has no such run: its model, trace or seed has changed, or it has fewer runs than before');
  }
  if (Number(version) !== expected.version) {
    throw refuse(`the run is of version ${version} and the sweep of version ${expected.version}, whose queues differ`);
  }
  if (!expected.stamp.endsWith(method))
    throw refuse('the run was measured with other "analyze" or "queue" options, or another "dimension"');
}

export async function readResults(input: ByteReader, reading: Reading, expected: Expected): Promise<Saved> {
  const text = await narrowed(input, reading, 'a CSV file');
  await text.fill(Infinity);
  const { bytes } = text;
  if (bytes.every((byte) => byte <= 32)) return { rows: [], hasAdditions: false };
  const lines = rowsOf({ bytes, isAll: true, decode: await decoderFor(bytes) }, reading);
  const header = lines.find(isHeader) as HeadRow;
  const places = placesOf(header, expected, reading);
  const cell = ({ cells }: HeadRow, heading: string): string => cells[places.get(heading) as number] ?? '';
  const seedOf = (row: HeadRow): string => folded(cell(row, HEADINGS.seed));
  const stampOf = (row: HeadRow): string => folded(cell(row, HEADINGS.stamp));

  // The stamp ends a row, so a row that a crash cut short lacks some of it, and a line end.
  const isCut = (row: HeadRow): boolean => !'\r\n'.includes(String.fromCharCode(bytes[row.end - 1]));
  const runs = lines.filter((row) => STAMP.test(stampOf(row)) || (RUN_SEED.test(seedOf(row)) && !isCut(row)));
  const mark = markOf(runs.flatMap((row) => expected.columns.map((heading) => cell(row, heading))));
  const version = expected.version ?? (runs.length > 0 ? Number(STAMP.exec(stampOf(runs[0]))?.[1]) : undefined);
  const rows = runs.map((row) => {
    checkRow(row, seedOf(row), stampOf(row), { ...expected, version }, reading);
    const note = inertText(cell(row, HEADINGS.note));
    const values = expected.columns.map((heading) => {
      // A spreadsheet's error, such as #REF!, has destroyed a value that the run had.
      if (note !== '' && isNoValue(cell(row, heading)) && !/^#.*[!?]$/.test(cell(row, heading))) return null;
      const value = Number(numeralOf(cell(row, heading), mark));
      if (Number.isFinite(value)) return value;
      const problem = `${quote(heading)} must be a number, not ${quote(cell(row, heading))}`;
      throw reading.error(`${problem} (without that line, its run is made again)`, lineOf(row));
    });
    return { seed: seedOf(row), values, note };
  });
  const known = new Set(places.values());
  const hasOtherColumns = lines.some(({ cells }) => cells.some((text, place) => text !== '' && !known.has(place)));
  return { rows, version, hasAdditions: hasOtherColumns || lines.length > runs.length + 1 };
}
