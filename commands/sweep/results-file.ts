// The results file is also the record of progress: a row is added as each run ends, and the rows are sorted at the end.
import { appendFileSync, closeSync, openSync } from 'node:fs';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { invalidInput, SelfsimError, systemReason } from '../../src/base/errors.js';
import { ByteReader } from '../../src/formats/byte-reader.js';
import { Reading } from '../../src/formats/reader.js';
import { csvLine, headingsOf, rowLine } from './csv.js';
import { readResults, type SavedRow } from './csv-reader.js';
import { digest } from './identity.js';
import type { SweepRow } from './results.js';
import { openOutput } from '../../src/io/output/file.js';
import { completing, type Output, outputFailed } from '../../src/io/output/output.js';
import type { Study } from './study.js';

export interface ResultsFile {
  add(row: SweepRow): void;
  /** Writes all the rows in their order. */
  finish(rows: readonly SweepRow[]): Promise<void>;
  /** Closes the file, and keeps the rows that were added. */
  abandon(): Promise<void>;
}

export interface Earlier {
  rows: SavedRow[];
  version?: number;
  /** The whole file, if it has something that writing it again would lose. */
  original?: Buffer;
}

function headingsFor({ varied, columns }: Study): string[] {
  return headingsOf(
    varied,
    columns.map(({ name }) => name),
  );
}

/** The rows that an earlier sweep left at `path`. */
export async function readEarlier(path: string, study: Study): Promise<Earlier> {
  if (!(await stat(path).catch(() => undefined))?.isFile() || /^(-$|\/dev\/|\/proc\/)/.test(path)) return { rows: [] };
  const seeds = new Set(study.runs.map(({ seed }) => seed));
  const columns = study.columns.map(({ name }) => name);
  const expected = { headings: headingsFor(study), columns, stamp: study.stamp, version: study.spec.version, seeds };
  try {
    const bytes = await readFile(path);
    const saved = await readResults(new ByteReader(Readable.from([bytes])), new Reading(path, {}), expected);
    return { rows: saved.rows, version: saved.version, original: saved.hasAdditions ? bytes : undefined };
  } catch (error) {
    if (!(error instanceof SelfsimError)) throw invalidInput(`cannot read ${path}: ${systemReason(error)}`);
    throw invalidInput(`cannot resume ${error.message}. Give another \`output\`, or \`restart\` to overwrite it`);
  }
}

/** Saves `original` beside `path`, under a name made from its hash, and returns that name. */
export async function backUp(path: string, original: Buffer): Promise<string> {
  const copy = `${path}.${digest(original.toString('base64')).slice(0, 8)}.bak`;
  await writeFile(copy, original).catch((error) => Promise.reject(outputFailed(copy, error)));
  return copy;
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
