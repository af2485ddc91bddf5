// A results file has a row for each run: the varied options, the replication, the seed, the values, a note, a stamp.
// It is also the record of progress: a row is added as each run ends, and the rows are sorted at the end.
import { appendFileSync, closeSync, openSync } from 'node:fs';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { decode } from '../../src/base/decode.js';
import { invalidInput, systemReason } from '../../src/base/errors.js';
import { quote } from '../../src/base/text.js';
import { isNoValue, type Mark, numeralOf } from '../../src/formats/columns/numerals.js';
import { openOutput } from '../../src/io/output/file.js';
import { completing, type Output, outputFailed } from '../../src/io/output/output.js';
import type { Outcome } from './job.js';
import { digest, inertText, RUN_SEED, settingText, STAMP, SWEEP_VERSION, type SweepRow } from './results.js';
import type { Study } from './study.js';

function cell(value: string | number | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = inertText(value);
  return /[",;#%]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly (string | number | null)[]): string {
  return `${cells.map(cell).join(',')}\n`;
}

function rowLine({ options, replication, seed, values, note }: SweepRow, stamp: string): string {
  const settings = Object.values(options).map((value) => (typeof value === 'number' ? value : settingText(value)));
  return csvLine([...settings, replication, seed, ...Object.values(values), note, stamp]);
}

function headingsFor({ varied, columns }: Study): string[] {
  return [...varied, 'replication', 'seed', ...columns.map(({ name }) => name), 'note', 'sweep'];
}

interface Line {
  cells: string[];
  number: number;
  /** It is the last, and has no line end. */
  isCut: boolean;
}

const folded = (text: string): string => text.toLowerCase();
const isHeader = ({ cells }: Line): boolean => ['seed', 'sweep'].every((name) => cells.map(folded).includes(name));

/** The lines that are not blank, as written or as a spreadsheet has saved them. `isWhole` is false if one is damaged. */
async function splitLines(text: string): Promise<{ lines: Line[]; isWhole: boolean } | undefined> {
  const { parse } = await import('csv-parse/sync');
  for (const delimiter of ',;\t|') {
    const lines: Line[] = [];
    let isWhole = true;
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_empty_values: true,
      skip_records_with_error: true,
      on_skip: () => void (isWhole = false),
      on_record: (cells, at) =>
        void lines.push({ cells: cells.map((cell) => cell.trim()), number: at.lines, isCut: false }),
    });
    if (!lines.some(isHeader)) continue;
    lines[lines.length - 1].isCut = isWhole && !/[\r\n]$/.test(text);
    return { lines, isWhole };
  }
  return undefined;
}

/** A sweep writes points and never groups digits, so a comma is decimal unless some cell rules that out. */
function decimalMark(cells: string[]): Mark {
  const commas = cells.filter((cell) => cell.includes(','));
  const fitsOnlyPoint = (cell: string): boolean => !numeralOf(cell, 'comma') && Boolean(numeralOf(cell, 'point'));
  const fitsOnlyComma = (cell: string): boolean => !numeralOf(cell, 'point') && Boolean(numeralOf(cell, 'comma'));
  if (commas.some(fitsOnlyComma)) return 'comma';
  return commas.length === 0 || cells.some(fitsOnlyPoint) ? 'point' : 'comma';
}

/** Why a row with this seed and stamp cannot be one of the study's, if it cannot. */
function whyForeign(
  seed: string,
  stamp: string,
  study: Study,
  seeds: Set<string>,
  wanted?: number,
): string | undefined {
  const [, version, method] = STAMP.exec(stamp) ?? [];
  if (Number(version) > SWEEP_VERSION) return 'it was written by a newer selfsim';
  if (!STAMP.test(stamp)) return `"sweep" must be such as ${study.stamp}, not ${quote(stamp)}`;
  if (!RUN_SEED.test(seed)) return `"seed" must be s and 16 hexadecimal digits, not ${quote(seed)}`;
  if (!seeds.has(seed))
    return 'the spec has no such run: its model, trace or seed has changed, or it has fewer runs than before';
  if (Number(version) !== wanted)
    return `the run is of version ${version} and the sweep of version ${wanted}, whose queues differ`;
  if (study.stamp.endsWith(method)) return undefined;
  return 'the run was measured with other "analyze" or "queue" options, or another "dimension"';
}

export interface Earlier {
  /** By seed. */
  outcomes?: Map<string, Outcome>;
  version?: number;
  /** The whole file, if it has something that writing it again would lose. */
  contentsIfEdited?: Buffer;
}

/** The runs that an earlier sweep left at `path`. */
export async function readEarlier(path: string, study: Study): Promise<Earlier> {
  if (!(await stat(path).catch(() => undefined))?.isFile() || /^(-$|\/dev\/|\/proc\/)/.test(path)) return {};
  function refuse(says: string, line?: Line): never {
    const about = `cannot resume ${path}${line ? `, line ${line.number}` : ''}`;
    throw invalidInput({ about, says, remedy: 'give another `output`, or `restart` to overwrite it' });
  }
  const bytes = await readFile(path).catch((error) => refuse(systemReason(error)));
  const text = decode(bytes);
  if (/^[\s\p{Cc}]*$/u.test(text)) return {};
  const { lines, isWhole } =
    (await splitLines(text)) ?? refuse(`it has no columns "seed" and "sweep", so it is not a sweep's results`);
  const header = lines.find(isHeader) as Line;
  const found = header.cells.map(folded);
  const places = new Map(headingsFor(study).map((heading) => [heading, found.indexOf(folded(heading))]));
  const measured = study.columns.map(({ name }) => name);
  for (const name of measured) {
    if (places.get(name) === -1) refuse(`it has no column ${quote(name)}`, header);
    if (places.get(name) !== found.lastIndexOf(folded(name))) refuse(`it has the column ${quote(name)} twice`, header);
  }
  const cellAt = ({ cells }: Line, heading: string): string => cells[places.get(heading) as number] ?? '';

  // The stamp ends a row, so a row that a crash cut short lacks some of it, and a line end.
  const runs = lines
    .map((line) => ({ line, seed: folded(cellAt(line, 'seed')), stamp: folded(cellAt(line, 'sweep')) }))
    .filter(({ line, seed, stamp }) => STAMP.test(stamp) || (RUN_SEED.test(seed) && !line.isCut));
  const mark = decimalMark(runs.flatMap(({ line }) => measured.map((name) => cellAt(line, name))));
  const version = study.spec.version ?? (runs[0] && Number(STAMP.exec(runs[0].stamp)?.[1]));
  const seeds = new Set(study.runs.map(({ seed }) => seed));
  const outcomes = new Map<string, Outcome>();
  for (const { line, seed, stamp } of runs) {
    const foreign = whyForeign(seed, stamp, study, seeds, version);
    if (foreign) refuse(foreign, line);
    const note = inertText(cellAt(line, 'note'));
    const values = measured.map((name) => {
      const cell = cellAt(line, name);
      // A spreadsheet's error, such as #REF!, has destroyed a value that the run had.
      if (note !== '' && isNoValue(cell) && !/^#.*[!?]$/.test(cell)) return null;
      const value = Number(numeralOf(cell, mark));
      if (Number.isFinite(value)) return value;
      return refuse(
        `${quote(name)} must be a number, not ${quote(cell)} (without that line, its run is made again)`,
        line,
      );
    });
    outcomes.set(seed, { values, note });
  }
  const known = new Set(places.values());
  const hasOtherColumns = lines.some(({ cells }) => cells.some((cell, place) => cell !== '' && !known.has(place)));
  const isEdited = !isWhole || hasOtherColumns || lines.length > runs.length + 1;
  return { outcomes, version, contentsIfEdited: isEdited ? bytes : undefined };
}

/** Saves `contents` beside `path`, under a name made from its hash, and returns that name. */
export async function backUp(path: string, contents: Buffer): Promise<string> {
  const copy = `${path}.${digest(contents.toString('base64')).slice(0, 8)}.bak`;
  await writeFile(copy, contents).catch((error) => Promise.reject(outputFailed(copy, error)));
  return copy;
}

export interface ResultsFile {
  add(row: SweepRow): void;
  /** Writes all the rows in their order. */
  finish(rows: readonly SweepRow[]): Promise<void>;
  /** Closes the file, and keeps the rows that were added. */
  abandon(): Promise<void>;
}

/** Begins the file with the rows that are `known`. A pipe, which cannot be sorted later, gets every row at the end. */
export async function openResultsFile(
  path: string,
  study: Study,
  known: readonly SweepRow[],
  signal?: AbortSignal,
): Promise<ResultsFile> {
  const writeAll = (output: Output, rows: readonly SweepRow[]): Promise<void> =>
    completing(output, async () => {
      const lines = rows.map((row) => rowLine(row, study.stamp));
      await output.write(Buffer.from(csvLine(headingsFor(study)) + lines.join('')));
    });
  const orFail = <Result>(write: () => Result): Result => {
    try {
      return write();
    } catch (error) {
      throw outputFailed(path, error);
    }
  };

  const first = await openOutput(path, signal);
  if (!first.rewriteStart)
    return { add: () => undefined, finish: (rows) => writeAll(first, rows), abandon: first.discard };
  await writeAll(first, known);
  const descriptor = orFail(() => openSync(path, 'a'));
  return {
    add: (row) => orFail(() => appendFileSync(descriptor, rowLine(row, study.stamp))),
    async finish(rows) {
      closeSync(descriptor);
      await writeAll(await openOutput(path), rows);
    },
    abandon: async () => closeSync(descriptor),
  };
}
